# A host for each app, because assignment and compliance both own /api/v1/assignments. A service's
# paths are listed one by one, which keeps /metrics inside the cluster.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: service
spec:
  rules:
    - host: app.localhost
      http:
        paths:
          - path: /api/v1
            pathType: Prefix
            backend:
              service: { name: service, port: { name: http } }
