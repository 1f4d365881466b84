# For promtool: each alert fires for the job that is ill, and not for the one that is well.
rule_files: [../../k8s/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - { series: 'assay_outbox_age_seconds{job="ill"}', values: 0+60x30 }
      - { series: 'assay_outbox_age_seconds{job="well"}', values: 1x30 }
      - { series: 'assay_consumer_lag{job="ill", consumer="c"}', values: 20000x30 }
      - { series: 'assay_consumer_lag{job="well", consumer="c"}', values: 50x30 }
      - { series: 'assay_dead_letters{job="ill", consumer="c"}', values: 1x30 }
      - { series: 'assay_dead_letters{job="well", consumer="c"}', values: 0x30 }
      - { series: 'assay_consumer_skipped_total{job="ill", consumer="c"}', values: 7x30 }
      - { series: 'assay_webhook_age_seconds{job="ill", receiver="r"}', values: 0+60x30 }
      - { series: 'assay_webhook_age_seconds{job="well", receiver="r"}', values: 300x30 }
      - { series: 'assay_job_failures_total{job="ill", task="t"}', values: 0+60x30 }
      - { series: 'assay_job_failures_total{job="well", task="t"}', values: 3x30 }
      - {
          series: 'http_request_duration_seconds_count{job="ill", route="/a", status="200"}',
          values: 0+90x30,
        }
      - {
          series: 'http_request_duration_seconds_count{job="ill", route="/a", status="503"}',
          values: 0+10x30,
        }
      - {
          series: 'http_request_duration_seconds_count{job="well", route="/a", status="404"}',
          values: 0+90x30,
        }
      - {
          series: 'http_request_duration_seconds_count{job="well", route="/v1/readyz", status="503"}',
          values: 0+10x30,
        }
      - {
          series: 'http_request_duration_seconds_count{job="well", route="/api/v1/servingz", status="503"}',
          values: 0+10x30,
        }
    promql_expr_test:
      - expr: count by (alertname, job) (ALERTS{alertstate="firing", job=~"ill|well"})
        eval_time: 25m
        exp_samples:
          - { labels: '{alertname="AssayOutboxStalled", job="ill"}', value: 1 }
          - { labels: '{alertname="AssayConsumerLagging", job="ill"}', value: 1 }
          - { labels: '{alertname="AssayDeadLetters", job="ill"}', value: 1 }
          - { labels: '{alertname="AssayErrorRate", job="ill"}', value: 1 }
          - { labels: '{alertname="AssayJobFailing", job="ill"}', value: 1 }
          - { labels: '{alertname="AssayMessagesSkipped", job="ill"}', value: 1 }
          - { labels: '{alertname="AssayWebhooksFailing", job="ill"}', value: 1 }
  # One replica that answers and is ready is enough, and other people's jobs are not Assay's concern.
  - interval: 1m
    input_series:
      - { series: 'up{job="assignment-service", pod="a"}', values: 1x30 }
      - { series: 'up{job="assignment-service", pod="b"}', values: 0x30 }
      - { series: 'up{job="event-ingestion-service", pod="a"}', values: 1x9 0x20 }
      - { series: 'up{job="event-ingestion-service", pod="b"}', values: 1x9 0x20 }
      - { series: 'up{job="compliance-assignment-service"}', values: 1x9 stale }
      - { series: 'up{job="ground-truth-service"}', values: 1x30 }
      - { series: 'up{job="billing-service"}', values: 0x30 }
      - series: 'http_request_duration_seconds_count{job="assignment-service", route="/api/v1/servingz", status="200"}'
        values: 0+30x30
      - series: 'http_request_duration_seconds_count{job="assignment-service", route="/api/v1/servingz", status="503"}'
        values: 0+30x30
      - series: 'http_request_duration_seconds_count{job="ground-truth-service", route="/v1/readyz", status="200"}'
        values: 0+30x9 270x20
      - series: 'http_request_duration_seconds_count{job="ground-truth-service", route="/v1/readyz", status="503"}'
        values: 0x9 30+30x20
    promql_expr_test:
      - { expr: 'ALERTS{alertstate="firing"}', eval_time: 11m, exp_samples: [] }
      - expr: count by (alertname, job) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="AssayServiceDown", job="event-ingestion-service"}', value: 1 }
          - {
              labels: '{alertname="AssayServiceAbsent", job="compliance-assignment-service"}',
              value: 1,
            }
          - { labels: '{alertname="AssayServiceNotReady", job="ground-truth-service"}', value: 1 }
  # A gap at start-up fires for an hour, with its size, and so does a later one.
  - interval: 1m
    input_series:
      - series: 'assay_consumer_skipped_total{job="j", consumer="c", topic="t"}'
        values: 7x99 12x99
    alert_rule_test:
      - alertname: AssayMessagesSkipped
        eval_time: 1m
        exp_alerts:
          - exp_labels: &gap { job: j, consumer: c, topic: t, severity: critical }
            exp_annotations: { summary: c missed up to 7 messages of t }
      - { alertname: AssayMessagesSkipped, eval_time: 90m, exp_alerts: [] }
      - alertname: AssayMessagesSkipped
        eval_time: 110m
        exp_alerts:
          - exp_labels: *gap
            exp_annotations: { summary: c missed up to 5 messages of t }
      - { alertname: AssayMessagesSkipped, eval_time: 190m, exp_alerts: [] }
