apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../backend]
namePrefix: compliance-assignment-
labels:
  - pairs: { app.kubernetes.io/name: compliance-assignment-service }
    includeSelectors: true
images:
  - { name: app, newName: assay/compliance-assignment-service, newTag: 0.1.0 }
patches:
  - target: { kind: Ingress }
    patch: |
      - { op: replace, path: /spec/rules/0/host, value: compliance.localhost }
  - path: deployment.yaml
  - target: { kind: NetworkPolicy }
    patch: |
      - op: add
        path: /spec/ingress/0/from/-
        value: { podSelector: { matchExpressions: [{ key: app.kubernetes.io/name, operator: In, values: [ground-truth-service] }] } }
