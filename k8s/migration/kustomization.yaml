# `assay migrate`, as a Job. An overlay takes it through components/migration-job.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [job.yaml, network-policy.yaml]
components: [../components/egress]
labels:
  - pairs: { app.kubernetes.io/name: migrate, app.kubernetes.io/part-of: assay }
    includeSelectors: true
