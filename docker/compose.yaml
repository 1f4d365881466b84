# All of Assay on one machine, for trying it out. Ports are published on loopback only.
#   export JWT_SECRET=$(openssl rand -hex 32) POSTGRES_PASSWORD=$(openssl rand -hex 16)
#   docker compose -f docker/compose.yaml up --build
name: assay

x-build: &build
  context: ..
  dockerfile: docker/Dockerfile

x-settings: &settings
  DATABASE_URL: postgres://assay:${POSTGRES_PASSWORD:?}@postgres:5432/assay
  JWT_SECRET: ${JWT_SECRET:?}
  KAFKA_BROKERS: kafka:9092

# A service waits for PostgreSQL and Kafka by itself, so the order of starting does not matter.
x-app: &app
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 25s

services:
  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: assay
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    # Parallel joins, as in an experiment's results, need more than a container's 64 MB.
    shm_size: 1gb
    volumes: [postgres:/var/lib/postgresql]

  kafka:
    image: apache/kafka:4.2.1
    env_file: ../k8s/overlays/local/kafka.env
    volumes: [kafka:/var/lib/kafka/data]

  mail:
    image: axllent/mailpit:v1.27
    ports: ['127.0.0.1:8025:8025']

  console:
    <<: *app
    build: { <<: *build, args: { APP: console } }
    environment:
      ASSIGNMENT_URL: http://assignment-service:8080
      INGESTION_URL: http://event-ingestion-service:8080
      COMPLIANCE_URL: http://compliance-assignment-service:8080
      GROUND_TRUTH_URL: http://ground-truth-service:8080
    ports: ['127.0.0.1:3000:8080']

  assignment-service:
    <<: *app
    build: { <<: *build, args: { APP: assignment-service } }
    environment: *settings
    ports: ['127.0.0.1:3001:8080']

  event-ingestion-service:
    <<: *app
    build: { <<: *build, args: { APP: event-ingestion-service } }
    environment: *settings
    ports: ['127.0.0.1:3002:8080']

  compliance-assignment-service:
    <<: *app
    build: { <<: *build, args: { APP: compliance-assignment-service } }
    environment:
      <<: *settings
      SMTP_URL: smtp://mail:1025
    tmpfs: [/tmp]
    ports: ['127.0.0.1:3003:8080']

  ground-truth-service:
    <<: *app
    build: { <<: *build, args: { APP: ground-truth-service } }
    environment:
      <<: *settings
      COMPLIANCE_URL: http://compliance-assignment-service:8080
      JUDGE_BASE_URL: ${JUDGE_BASE_URL:-}
      JUDGE_MODEL: ${JUDGE_MODEL:-}
      JUDGE_API_KEY: ${JUDGE_API_KEY:-}
    # On disk, since a file that waits to be read can have 2 GiB.
    volumes: [/tmp]
    ports: ['127.0.0.1:3004:8080']

volumes:
  postgres:
  kafka:
