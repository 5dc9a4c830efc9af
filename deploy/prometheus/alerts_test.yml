# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a batch that runs and ends well raises nothing, then or later
    interval: 1m
    input_series:
      - { series: 'skerry_voyages{state="waiting"}', values: 30-1x30 stale }
      - { series: 'skerry_voyages{state="running"}', values: 2x29 0 stale }
      - { series: 'skerry_voyages{state="failed"}', values: 0x30 stale }
      - { series: 'skerry_voyages{state="unsafe"}', values: 1x30 stale }
      - { series: skerry_seconds_since_progress, values: 1x30 stale }
      - { series: skerry_forecast_age_seconds, values: 25000+60x30 stale }
    promql_expr_test:
      - { expr: "count_over_time(ALERTS[2h])", eval_time: 2h, exp_samples: [] }

  - name: a stall counts only while voyages are left
    interval: 1m
    input_series:
      - { series: 'skerry_voyages{state="waiting"}', values: 5x20 0x20 }
      - { series: skerry_seconds_since_progress, values: 0+60x40 }
    alert_rule_test:
      - { alertname: SkerryBatchStalled, eval_time: 10m, exp_alerts: [] }
      - alertname: SkerryBatchStalled
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No search has advanced for ten minutes. Look at the workers and the S3 store.
      - { alertname: SkerryBatchStalled, eval_time: 30m, exp_alerts: [] }

  - name: a batch that vanishes is reported until it is resumed
    interval: 1m
    input_series:
      - { series: 'skerry_voyages{state="waiting"}', values: 9 8 7 stale _x56 7 3 0 stale }
    alert_rule_test:
      - alertname: SkerryBatchDied
        eval_time: 50m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: The batch went away with 7 voyages left. Submit it again.
      - { alertname: SkerryBatchDied, eval_time: 61m, exp_alerts: [] }
      - { alertname: SkerryBatchDied, eval_time: 90m, exp_alerts: [] }

  - name: failures and an old forecast still show hours after the batch
    interval: 1m
    input_series:
      - { series: 'skerry_voyages{state="failed"}', values: 0 0 2 stale }
      - { series: skerry_forecast_age_seconds, values: 86300+60x2 stale }
    alert_rule_test:
      - { alertname: SkerryVoyagesFailed, eval_time: 1m, exp_alerts: [] }
      - { alertname: SkerryForecastStale, eval_time: 1m, exp_alerts: [] }
      - alertname: SkerryVoyagesFailed
        eval_time: 8h
        exp_alerts:
          - exp_labels: { severity: warning, state: failed }
            exp_annotations:
              summary: 2 voyages are failed. summary.csv gives the reasons.
      - alertname: SkerryForecastStale
        eval_time: 8h
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: The last batch used a forecast over a day old. Fetch one, and submit it again.
