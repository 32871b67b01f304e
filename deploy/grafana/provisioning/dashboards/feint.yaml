apiVersion: 1
providers:
  - name: Feint
    type: file
    options: {path: /etc/grafana/dashboards}
