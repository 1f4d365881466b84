# Gateway API routes in place of the Ingresses. An overlay names their Gateway and their domain.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [routes.yaml]
patches:
  - target: { kind: Ingress }
    patch: |
      $patch: delete
      apiVersion: networking.k8s.io/v1
      kind: Ingress
      metadata: { name: every }
