global:
  scrape_interval: 5s # well under the 15 s for which a finished batch serves its last values
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The target is down between batches, which is no fault.
  - job_name: skerry
    static_configs:
      - targets: ["head:9464"] # on Kubernetes, skerry-head-svc.NAMESPACE:9464
