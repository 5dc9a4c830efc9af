groups:
  - name: skerry
    rules:
      - record: skerry:voyages_left
        expr: sum by (job, instance) (skerry_voyages{state=~"waiting|running"})

      - alert: SkerryBatchStalled
        expr: skerry_seconds_since_progress > 600 and on (job, instance) skerry:voyages_left > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No search has advanced for ten minutes. Look at the workers and the S3 store.

      # A batch that ends serves a last value of 0, so only one that died leaves more.
      - alert: SkerryBatchDied
        expr: last_over_time(skerry:voyages_left[12h]) > 0 unless skerry:voyages_left
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The batch went away with {{ $value }} voyages left. Submit it again.

      # This and the next look back, so that they still show in the morning.
      - alert: SkerryVoyagesFailed
        expr: last_over_time(skerry_voyages{state=~"failed|invalid"}[12h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} voyages are {{ $labels.state }}. summary.csv gives the reasons."

      - alert: SkerryForecastStale
        expr: last_over_time(skerry_forecast_age_seconds[12h]) > 24 * 3600
        labels: { severity: warning }
        annotations:
          summary: The last batch used a forecast over a day old. Fetch one, and submit it again.
