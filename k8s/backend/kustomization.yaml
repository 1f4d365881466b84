# What the four services add to the workload: settings, migrations, and the ports that they call.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../workload]
components: [../components/egress]
patches:
  - path: deployment.yaml
  - target: { kind: NetworkPolicy }
    patch: |
      - op: add
        path: /spec/ingress/0/from/-
        value: { podSelector: { matchExpressions: [{ key: app.kubernetes.io/name, operator: In, values: [console] }] } }
