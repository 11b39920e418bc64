# Prometheus for docker-compose.yml. The alerts and the dashboard need the labels job and role.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: riskd
    dns_sd_configs: # a service's name gives the address of each of its containers
      - {names: [riskd, worker], type: A, port: 8081, refresh_interval: 15s}
    relabel_configs:
      - {target_label: role, replacement: server}
      - {target_label: role, replacement: worker, source_labels: [__meta_dns_name], regex: worker}
