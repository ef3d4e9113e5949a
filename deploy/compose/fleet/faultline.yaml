# Every container reads this folder. Put your models beside this file, and list them under `feeders`.
http: { host: 0.0.0.0 }
access:
  publicUrl: http://localhost:8080
  credentials:
    - { name: operator, role: operator, hash: '${OPERATOR_HASH}' }
    - { name: devices, role: ingest, hash: '${INGEST_HASH}' }
kafka: { brokers: ['kafka:9092'] }
influx: { url: 'http://influxdb:8086', version: 1 }
feeders:
  - { id: rural, name: Rural 24.9 kV (IEEE 34), model: /app/deploy/demo/rural.dss }
