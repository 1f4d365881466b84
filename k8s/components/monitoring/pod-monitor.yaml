apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: assay
spec:
  # The alerts and the dashboard expect `job` to be the service's name.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: { app.kubernetes.io/part-of: assay }
    # These two have no metrics.
    matchExpressions: [{ key: app.kubernetes.io/name, operator: NotIn, values: [console, migrate] }]
  podMetricsEndpoints:
    - { port: http, path: /metrics, interval: 30s }
