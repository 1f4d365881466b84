# What the four services add to the workload: settings, migrations, PostgreSQL and Kafka.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../workload]
patches:
  - path: deployment.yaml
  - target: { kind: NetworkPolicy }
    patch: |
      - op: add
        path: /spec/ingress/0/from/-
        value: { podSelector: { matchExpressions: [{ key: app.kubernetes.io/name, operator: In, values: [console] }] } }
      # By port alone, since managed ones have no labels. Narrow this with an ipBlock if you can.
      - op: add
        path: /spec/egress/-
        value: { ports: [{ port: 5432 }, { port: 9092, endPort: 9096 }] }
