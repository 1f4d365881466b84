apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
spec:
  # No `replicas`: the autoscaler owns that number, and an apply would reset it.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # SHUTDOWN_DELAY_MS, and then up to 20 s of draining.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/part-of: assay }
      containers:
        - name: app
          image: app
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /api/v1/healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /api/v1/healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /api/v1/readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 3
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
