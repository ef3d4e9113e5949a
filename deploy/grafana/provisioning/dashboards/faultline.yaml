apiVersion: 1
providers:
  - name: Faultline
    type: file
    options:
      path: /var/lib/grafana/dashboards
