# Faultline on one machine, with Kafka, InfluxDB and Grafana. See docs/deployment.md.
name: faultline

x-app: &app
  image: faultline
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  depends_on: [kafka, influxdb]
  environment:
    OPERATOR_HASH: ${OPERATOR_HASH:?put it in .env, as docs/deployment.md shows}
    INGEST_HASH: ${INGEST_HASH:?put it in .env, as docs/deployment.md shows}
  volumes: [&fleet './fleet:/etc/faultline:ro']

services:
  gateway:
    <<: *app
    command: [serve, --apps, gateway]
    ports: ['127.0.0.1:8081:8080']
    volumes: [*fleet, 'gateway:/data']
  detector:
    <<: *app
    command: [serve, --apps, detector]
  locator:
    <<: *app
    command: [serve, --apps, locator]
  historian:
    <<: *app
    command: [serve, --apps, historian]
  console:
    <<: *app
    command: [serve, --apps, console]
    ports: ['127.0.0.1:8080:8080']
    volumes: [*fleet, 'console:/data']

  # Kafka and InfluxDB ask for no login, so they publish no port.
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ['kafka:/var/lib/kafka/data']
  influxdb:
    image: influxdb:1.8
    restart: unless-stopped
    environment:
      INFLUXDB_DB: faultline
      INFLUXDB_REPORTING_DISABLED: 'true'
    volumes: ['influxdb:/var/lib/influxdb']
  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    depends_on: [influxdb]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?put it in .env, as docs/deployment.md shows}
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - grafana:/var/lib/grafana
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/var/lib/grafana/dashboards:ro

volumes:
  gateway:
  console:
  kafka:
  influxdb:
  grafana:
