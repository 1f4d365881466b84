# The same hosts and paths as the Ingresses, which a test holds them to.
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: assignment-service
  labels: { app.kubernetes.io/name: assignment-service, app.kubernetes.io/part-of: assay }
spec:
  parentRefs: [{ name: assay }]
  hostnames: [assignment.localhost]
  rules:
    - backendRefs: [{ name: assignment-service, port: 80 }]
      matches:
        - path: { type: PathPrefix, value: /api/v1 }
        - path: { type: PathPrefix, value: /ofrep }
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: event-ingestion-service
  labels: { app.kubernetes.io/name: event-ingestion-service, app.kubernetes.io/part-of: assay }
spec:
  parentRefs: [{ name: assay }]
  hostnames: [events.localhost]
  rules:
    - backendRefs: [{ name: event-ingestion-service, port: 80 }]
      matches:
        - path: { type: PathPrefix, value: /api/v1 }
        - path: { type: PathPrefix, value: /v1 }
        - path: { type: PathPrefix, value: /sourceConfig }
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: compliance-assignment-service
  labels:
    { app.kubernetes.io/name: compliance-assignment-service, app.kubernetes.io/part-of: assay }
spec:
  parentRefs: [{ name: assay }]
  hostnames: [compliance.localhost]
  rules:
    - backendRefs: [{ name: compliance-assignment-service, port: 80 }]
      matches:
        - path: { type: PathPrefix, value: /api/v1 }
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: ground-truth-service
  labels: { app.kubernetes.io/name: ground-truth-service, app.kubernetes.io/part-of: assay }
spec:
  parentRefs: [{ name: assay }]
  hostnames: [ground-truth.localhost]
  rules:
    - backendRefs: [{ name: ground-truth-service, port: 80 }]
      matches:
        - path: { type: PathPrefix, value: /v1 }
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: console-service
  labels: { app.kubernetes.io/name: console, app.kubernetes.io/part-of: assay }
spec:
  parentRefs: [{ name: assay }]
  hostnames: [console.localhost]
  rules:
    - backendRefs: [{ name: console-service, port: 80 }]
      matches:
        - path: { type: PathPrefix, value: / }
