apiVersion: batch/v1
kind: Job
metadata:
  name: assay-migrate
spec:
  backoffLimit: 3
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: migrate
          image: assay/cli:0.1.0
          args: [migrate]
          envFrom:
            - configMapRef: { name: assay-settings, optional: true }
            - secretRef: { name: assay-secrets }
            # The last source wins. This one holds the owner's DATABASE_URL, and no service reads it.
            - secretRef: { name: assay-owner, optional: true }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
