apiVersion: 1
datasources:
  - name: Faultline
    uid: faultline
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    # Older versions of Grafana read this, and newer ones dbName.
    database: faultline
    isDefault: true
    jsonData:
      dbName: faultline
      httpMode: POST
      timeInterval: 1m
