apiVersion: 1
providers:
  - name: riskd
    type: file
    options: {path: /etc/grafana/dashboards}
