# For a Prometheus in the cluster's namespace monitoring. The alerts and the dashboard need the labels job and role.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: riskd
    dns_sd_configs: # a headless service's name gives the address of each of its pods
      - names: [riskd-server.riskd.svc.cluster.local, riskd-worker.riskd.svc.cluster.local]
        type: A
        port: 8081
        refresh_interval: 15s
    relabel_configs:
      - {target_label: role, source_labels: [__meta_dns_name], regex: 'riskd-(\w+)\..*'}
