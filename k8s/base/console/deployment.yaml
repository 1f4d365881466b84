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
            - { name: ASSIGNMENT_URL, value: 'http://assignment-service' }
            - { name: INGESTION_URL, value: 'http://event-ingestion-service' }
            - { name: COMPLIANCE_URL, value: 'http://compliance-assignment-service' }
            - { name: GROUND_TRUTH_URL, value: 'http://ground-truth-service' }
          envFrom:
            - configMapRef: { name: assay-settings, optional: true }
          resources:
            requests: { cpu: 50m, memory: 128Mi }
          # It has no delay of its own in which to be taken out of the Service.
          lifecycle:
            preStop: { sleep: { seconds: 5 } }
          startupProbe: { httpGet: { path: /healthz } }
          livenessProbe: { httpGet: { path: /healthz } }
          readinessProbe: { httpGet: { path: /healthz } }
