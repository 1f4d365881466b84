apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../backend]
namePrefix: assignment-
labels:
  - pairs: { app.kubernetes.io/name: assignment-service }
    includeSelectors: true
images:
  - { name: app, newName: assay/assignment-service, newTag: 0.1.0 }
patches:
  # Unlike readyz, it passes while the database is down: returning units are answered from memory.
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/readinessProbe/httpGet/path, value: /api/v1/servingz }
  - target: { kind: Ingress }
    patch: |
      - { op: replace, path: /spec/rules/0/host, value: assignment.localhost }
      - op: add
        path: /spec/rules/0/http/paths/-
        value:
          path: /ofrep
          pathType: Prefix
          backend: { service: { name: service, port: { name: http } } }
