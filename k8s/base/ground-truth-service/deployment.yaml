apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
spec:
  template:
    spec:
      # A workbook, a Parquet file or a gzip file waits here while it is read.
      volumes:
        - { name: tmp, emptyDir: { sizeLimit: 8Gi } }
      containers:
        - name: app
          volumeMounts: [{ name: tmp, mountPath: /tmp }]
          env:
            - { name: COMPLIANCE_URL, value: 'http://compliance-assignment-service' }
          startupProbe: { httpGet: { path: /v1/healthz } }
          livenessProbe: { httpGet: { path: /v1/healthz } }
          readinessProbe: { httpGet: { path: /v1/readyz } }
