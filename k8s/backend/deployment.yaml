apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
spec:
  template:
    metadata:
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '8080' }
    spec:
      # A new pod migrates before it serves. If that fails, the rollout stops and the old pods stay.
      initContainers:
        - name: migrate
          image: app
          args: [migrate]
          envFrom:
            - configMapRef: { name: assay-settings, optional: true }
            - secretRef: { name: assay-secrets }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      containers:
        - name: app
          env:
            - { name: MIGRATE_ON_START, value: 'false' }
            - { name: SHUTDOWN_DELAY_MS, value: '5000' }
          envFrom:
            - configMapRef: { name: assay-settings, optional: true }
            - secretRef: { name: assay-secrets }
