apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
spec:
  template:
    spec:
      containers:
        - name: app
          env:
            - { name: COMPLIANCE_URL, value: 'http://compliance-assignment-service' }
          startupProbe: { httpGet: { path: /v1/healthz } }
          livenessProbe: { httpGet: { path: /v1/healthz } }
          readinessProbe: { httpGet: { path: /v1/readyz } }
