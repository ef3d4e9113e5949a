# The variables come from the Secret named faultline.
http: { host: 0.0.0.0 }
access:
  publicUrl: https://faultline.example.com
  credentials:
    - { name: operator, role: operator, hash: '${OPERATOR_HASH}' }
    - { name: devices, role: ingest, hash: '${INGEST_HASH}' }
kafka:
  brokers: ['kafka.example.com:9093']
  tls: {}
  sasl: { mechanism: scram-sha-512, username: faultline, password: '${KAFKA_PASSWORD}' }
influx: { url: 'https://influxdb.example.com:8086', version: 1, username: faultline, password: '${INFLUX_PASSWORD}' }
# The default goes by the node's cores, and not by the pod's share of them.
locator: { workers: 2 }
feeders:
  - { id: rural, name: Rural 24.9 kV (IEEE 34), model: /app/deploy/demo/rural.dss }
