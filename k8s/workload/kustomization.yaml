# What the five apps share. Each base names it, and gives it its image, host and routes.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml, ingress.yaml, scaling.yaml, network-policy.yaml]
labels:
  - pairs: { app.kubernetes.io/part-of: assay }
    includeSelectors: true
