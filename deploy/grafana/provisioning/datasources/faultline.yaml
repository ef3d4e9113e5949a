apiVersion: 1
datasources:
  - name: Faultline
    uid: faultline
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    jsonData:
      dbName: faultline
      httpMode: POST
      timeInterval: 1m
