# One Job migrates every schema, so that the services' own roles need no right to change one.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [../../migration]
patches:
  - target:
      {
        kind: Deployment,
        labelSelector: 'app.kubernetes.io/part-of=assay,app.kubernetes.io/name!=console',
      }
    patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: every }
      spec:
        template:
          spec:
            initContainers: [{ name: migrate, $patch: delete }]
