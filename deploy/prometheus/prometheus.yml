global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The alert rules and the dashboard rely on this job's name.
  - job_name: replan
    authorization:
      credentials_file: /run/secrets/metrics_token
    static_configs:
      - targets: ["replan:8080"]
