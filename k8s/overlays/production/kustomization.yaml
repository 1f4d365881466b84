# Copy this folder, and replace everything that says `example`.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: assay
resources:
  - ../../base/assignment-service
  - ../../base/event-ingestion-service
  - ../../base/compliance-assignment-service
  - ../../base/ground-truth-service
  - ../../base/console
components:
  # - ../../components/gateway
  # - ../../components/migration-job
  # - ../../components/monitoring
configMapGenerator:
  - name: assay-settings
    envs: [settings.env]
images:
  - {
      name: assay/assignment-service,
      newName: images.example.com/assay/assignment-service,
      newTag: 0.1.0,
    }
  - {
      name: assay/event-ingestion-service,
      newName: images.example.com/assay/event-ingestion-service,
      newTag: 0.1.0,
    }
  - {
      name: assay/compliance-assignment-service,
      newName: images.example.com/assay/compliance-assignment-service,
      newTag: 0.1.0,
    }
  - {
      name: assay/ground-truth-service,
      newName: images.example.com/assay/ground-truth-service,
      newTag: 0.1.0,
    }
  - { name: assay/console, newName: images.example.com/assay/console, newTag: 0.1.0 }
  - { name: assay/cli, newName: images.example.com/assay/cli, newTag: 0.1.0 }
patches:
  - target: { kind: Ingress }
    patch: |
      - { op: add, path: /spec/ingressClassName, value: example }
      - { op: add, path: /spec/tls, value: [{ hosts: ['*.assay.example.com'], secretName: assay-tls }] }
  # With components/gateway.
  - target: { kind: HTTPRoute }
    patch: |
      - { op: replace, path: /spec/parentRefs, value: [{ name: example, namespace: example }] }
replacements:
  # Turns each base's <name>.localhost into <name>.DOMAIN.
  - source: { kind: ConfigMap, name: assay-settings, fieldPath: data.DOMAIN }
    targets:
      - select: { kind: Ingress }
        fieldPaths: [spec.rules.0.host]
        options: { delimiter: ., index: 1 }
      - select: { kind: HTTPRoute }
        fieldPaths: [spec.hostnames.0]
        options: { delimiter: ., index: 1 }
