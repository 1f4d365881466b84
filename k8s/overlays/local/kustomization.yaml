# For a cluster on a laptop, with one PostgreSQL and one Kafka inside it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: assay
resources:
  - ../../base/assignment-service
  - ../../base/event-ingestion-service
  - ../../base/compliance-assignment-service
  - ../../base/ground-truth-service
  - ../../base/console
  - postgres.yaml
  - kafka.yaml
configMapGenerator:
  - name: assay-settings
    literals: [KAFKA_BROKERS=kafka:9092]
  - name: kafka
    envs: [kafka.env]
patches:
  # What k3s and k3d come with. `kubectl get ingressclass` lists yours.
  - target: { kind: Ingress }
    patch: |
      - { op: add, path: /spec/ingressClassName, value: traefik }
  - target: { kind: HorizontalPodAutoscaler }
    patch: |
      - { op: replace, path: /spec/minReplicas, value: 1 }
