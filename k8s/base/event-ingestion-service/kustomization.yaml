apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../backend]
namePrefix: event-ingestion-
labels:
  - pairs: { app.kubernetes.io/name: event-ingestion-service }
    includeSelectors: true
images:
  - { name: app, newName: assay/event-ingestion-service, newTag: 0.1.0 }
patches:
  - target: { kind: Ingress }
    patch: |
      - { op: replace, path: /spec/rules/0/host, value: events.localhost }
      - op: add
        path: /spec/rules/0/http/paths/-
        value:
          path: /v1
          pathType: Prefix
          backend: { service: { name: service, port: { name: http } } }
      - op: add
        path: /spec/rules/0/http/paths/-
        value:
          path: /sourceConfig
          pathType: Prefix
          backend: { service: { name: service, port: { name: http } } }
