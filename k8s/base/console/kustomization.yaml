apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../workload]
namePrefix: console-
labels:
  - pairs: { app.kubernetes.io/name: console }
    includeSelectors: true
images:
  - { name: app, newName: assay/console, newTag: 0.1.0 }
patches:
  - target: { kind: Ingress }
    patch: |
      - { op: replace, path: /spec/rules/0/host, value: console.localhost }
      - { op: replace, path: /spec/rules/0/http/paths/0/path, value: / }
  - path: deployment.yaml
  - target: { kind: NetworkPolicy }
    patch: |
      - op: add
        path: /spec/egress/-
        value:
          to: [{ podSelector: { matchExpressions: [{ key: app.kubernetes.io/part-of, operator: In, values: [assay] }] } }]
          ports: [{ port: 8080 }]
