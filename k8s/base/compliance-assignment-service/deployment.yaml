apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
spec:
  template:
    spec:
      # An upload waits here for its turn, and without it in memory.
      volumes:
        - { name: tmp, emptyDir: { sizeLimit: 1Gi } }
      containers:
        - name: app
          volumeMounts: [{ name: tmp, mountPath: /tmp }]
