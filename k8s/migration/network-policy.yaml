apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: assay-migrate
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: assay }
  policyTypes: [Ingress, Egress]
  egress:
    - to:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: kube-system }
      ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
