# Uses every setting, at other than its default. It is only read: nothing is started with it.
$schema: config.schema.json
version: 1
data: kept
http: { host: 0.0.0.0, port: 9000 }
access:
  credentials:
    - { name: Zoë, role: operator, hash: 'scrypt:AAAAAAAAAAAAAAAAAAAAAA:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA' }
    - { name: relay, role: ingest, hash: 'sha256:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA' }
  publicUrl: https://faults.example
  allowedHosts: [console.example]
  tls: { certFile: tls/server.pem, keyFile: tls/server.key }
log: { level: warn }
kafka:
  brokers: ['kafka.example:9093']
  prefix: grid
  partitions: 6
  replicas: 3
  sessionTimeoutS: 20
  tls: { ca: tls/ca.pem, cert: tls/client.pem, key: tls/client.key }
  sasl: { mechanism: scram-sha-512, username: faultline, password: '${KAFKA_PASSWORD:-unset}' }
influx: { url: 'https://influx.example', version: 2, database: grid, org: utility, token: t, username: u, password: p }
gateway:
  pmus:
    - address: tcp://pmu.example:4712
      listen: udp://0.0.0.0:4713
      idCode: 7
      configuration: cfg3
      silenceS: 9
      feeder: north
      monitor: SUB
      channels: { VA: V1 }
    - { capture: pmu.pcap }
  sampledValues:
    - capture: '-'
      svId: MU01
      rateHz: 4800
      dataSet: [IA, VA]
      trustLocalClock: true
      acceptSimulated: true
      feeder: north
      monitor: SUB
      channels: { IA: -1 }
  folders:
    - path: drop\north
      timeZone: Europe/Oslo
      pollS: 5
      settleS: 4
      patienceS: 60
      feeder: north
      monitor: SUB
      channels: { IB: 5+8 }
  mqtt:
    url: mqtts://broker.example:8883
    username: u
    password: p
    ca: tls/ca.pem
    cert: tls/client.pem
    key: tls/client.key
    prefix: grid
    clientId: gateway-1
  requestsPerS: 50
  spoolMiB: 64
historian: { rawDays: 30, summaryDays: 400 }
detector:
  { pickupA: 80, reclaimS: 15, recloseAttempts: 2, trendIntervalS: 2, healthIntervalS: 3, silenceS: 20, reorderS: 1 }
locator: { workers: 3, openS: 600, timeoutS: 30 }
console:
  units: miles
  timeZone: America/Chicago
  mapUrl: https://maps.example/{lat},{lon}
  monitorAlarmAfterS: 90
  retention: { eventDays: 1000, evidenceDays: 100, maxMegabytes: 512 }
alerts:
  channels:
    - name: hook
      type: webhook
      url: https://hook.example/faults
      secret: sixteen-characters
      headers: { X-Team: north }
      maxPerMinute: 30
      digestEveryS: 60
      updateDelayS: 5
    - name: mail
      type: email
      host: smtp.example
      port: 465
      security: tls
      username: u
      password: p
      caFile: tls/ca.pem
      from: faultline@utility.example
      to: [control@utility.example]
    - { name: bus, type: mqtt, url: 'mqtt://broker.example', topic: grid/alerts }
  routes:
    - channels: [hook, bus]
      groups: [coast]
      feeders: [north]
      kinds: [fault, weak-spot]
      minSeverity: critical
      escalate: [{ afterMinutes: 10, channels: [mail] }]
priors: &priors
  length: 0.01
  impedance: 0.02
  resistance: 0.03
  capacitance: 0.05
  earthPath: 0.1
  sourceImpedance: 0.2
  load: 0.3
  sensorGain: 0.004
  clockS: 2e-6
feeders:
  - id: north
    name: North Road
    model: models/north.dss
    groups: [coast]
    exactModel: true
    priors: { <<: *priors, length: 0.002 }
    method: takagi
    monitors:
      - id: SUB
        stations: [007]
        channels: { VA: 4, IA: -1*600/5 }
        detector: { pickupA: 120, reclaimS: 10, recloseAttempts: 1 }
