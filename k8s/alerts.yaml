# Prometheus rules. They expect a `job` label that tells the services apart. Every replica reports
# the same outbox, lag and dead letters, hence `max`. docs/operations.md says what to do for each.
groups:
  - name: assay
    rules:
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
          sum by (job) (rate(http_request_duration_seconds_count{status=~"5..", route!~".*/(healthz|readyz)"}[5m]))
          / sum by (job) (rate(http_request_duration_seconds_count{route!~".*/(healthz|readyz)|/metrics"}[5m])) > 0.01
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
