# The ports outside Assay that the four services and the migration Job may call, in this one place.
# By port alone, since managed services have no labels. Narrow a rule with an ipBlock if you can.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: { kind: NetworkPolicy }
    patch: |
      - op: add
        path: /spec/egress/-
        value:
          ports:
            # The identity provider, model providers, webhook receivers.
            - { port: 443 }
            # The same in a cluster: Keycloak, and a judge behind vLLM or Ollama.
            - { port: 8080 }
            - { port: 8443 }
            - { port: 8000 }
            - { port: 11434 }
            # PostgreSQL and PgBouncer.
            - { port: 5432 }
            - { port: 6432 }
            # Kafka.
            - { port: 9092, endPort: 9096 }
            # SMTP.
            - { port: 25 }
            - { port: 465 }
            - { port: 587 }
            # An OpenTelemetry collector.
            - { port: 4318 }
