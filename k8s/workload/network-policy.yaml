# Select peers with matchExpressions: Kustomize writes an app's own name into every matchLabels.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: service
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: assay }
  policyTypes: [Ingress, Egress]
  ingress:
    # Put this label on the namespaces of the ingress controller, of Prometheus and of callers.
    - from:
        - namespaceSelector:
            matchLabels: { assay-access: allowed }
      ports: [{ port: http }]
  egress:
    - to:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: kube-system }
      ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
