# Prometheus rules. They expect the `job` label to be the service's name. Every replica reports the
# same outbox, lag, dead letters and webhooks, hence `max`. docs/monitoring.md says what to do for each.
groups:
  - name: assay
    rules:
      # Remove the line of a service that you do not run.
      - alert: AssayServiceAbsent
        expr: >
          absent(up{job="assignment-service"})
          or absent(up{job="event-ingestion-service"})
          or absent(up{job="compliance-assignment-service"})
          or absent(up{job="ground-truth-service"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'Prometheus finds no replica of {{ $labels.job }}'
      - alert: AssayServiceDown
        expr: max by (job) (up{job=~"(assignment|event-ingestion|compliance-assignment|ground-truth)-service"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'No replica of {{ $labels.job }} answers'
      # Such a service is sent no requests, so it has no errors to count.
      - alert: AssayServiceNotReady
        expr: >
          sum by (job) (rate(http_request_duration_seconds_count{job=~"(assignment|event-ingestion|compliance-assignment|ground-truth)-service", route=~".*/(readyz|servingz)", status="503"}[2m])) > 0
          unless sum by (job) (rate(http_request_duration_seconds_count{route=~".*/(readyz|servingz)", status="200"}[2m])) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'No replica of {{ $labels.job }} is ready'
      - alert: AssayOutboxStalled
        expr: max by (job) (assay_outbox_age_seconds) > 60
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.job }} is not publishing its messages'
      - alert: AssayConsumerLagging
        expr: max by (job, consumer) (assay_consumer_lag) > 10000
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.consumer }} has stayed over 10,000 messages behind'
      - alert: AssayDeadLetters
        expr: max by (job, consumer) (assay_dead_letters) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.consumer }} has set messages aside'
      - alert: AssayErrorRate
        expr: >
          sum by (job) (rate(http_request_duration_seconds_count{status=~"5..", route!~".*/(healthz|readyz|servingz)"}[5m]))
          / sum by (job) (rate(http_request_duration_seconds_count{route!~".*/(healthz|readyz|servingz)|/metrics"}[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.job }} fails over 1% of its requests'
      - alert: AssayJobFailing
        expr: sum by (job, task) (rate(assay_job_failures_total[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.task }} in {{ $labels.job }} keeps failing'
      - alert: AssayWebhooksFailing
        expr: max by (job, receiver) (assay_webhook_age_seconds) > 900
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'A webhook from {{ $labels.job }} to receiver {{ $labels.receiver }} has waited over 15 minutes'
      # A gap is usually found at start-up, before the first scrape, where `increase` cannot see it.
      - alert: AssayMessagesSkipped
        expr: >
          sum by (job, consumer, topic) (
            (assay_consumer_skipped_total unless assay_consumer_skipped_total offset 1h)
            or increase(assay_consumer_skipped_total[1h])
          ) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.consumer }} missed up to {{ $value | printf "%.0f" }} messages of {{ $labels.topic }}'
