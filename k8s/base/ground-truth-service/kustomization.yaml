apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../backend]
namePrefix: ground-truth-
labels:
  - pairs: { app.kubernetes.io/name: ground-truth-service }
    includeSelectors: true
images:
  - { name: app, newName: assay/ground-truth-service, newTag: 0.1.0 }
patches:
  - target: { kind: Ingress }
    patch: |
      - { op: replace, path: /spec/rules/0/host, value: ground-truth.localhost }
      - { op: replace, path: /spec/rules/0/http/paths/0/path, value: /v1 }
  - path: deployment.yaml
  - target: { kind: NetworkPolicy }
    patch: |
      - op: add
        path: /spec/egress/-
        value:
          to: [{ podSelector: { matchExpressions: [{ key: app.kubernetes.io/name, operator: In, values: [compliance-assignment-service] }] } }]
          ports: [{ port: 8080 }]
