# Kafka, the daemon, Prometheus and Grafana on one machine. Every port is published on loopback only.
# The four secrets come from a file .env beside this one: see docs/deploy.md.
name: replan

services:
  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # A producer that came first would otherwise create the topics with the broker's defaults.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      # The defaults ask for three brokers, and no transaction could commit on one.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"

  # It waits for the broker by itself, and reports ready once it is connected.
  replan:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    depends_on: [kafka]
    ports: ["127.0.0.1:8080:8080"]
    init: true
    read_only: true
    tmpfs: ["/tmp"]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    environment:
      REPLAN_KAFKA__SERVERS: kafka:19092
      REPLAN_TOKENS__PLANNER__SECRET: ${PLANNER_TOKEN:?write deploy/.env as docs/deploy.md shows}
      REPLAN_TOKENS__PLANNER__RIGHTS: read,send,decide
      REPLAN_TOKENS__PLANT__SECRET: ${PLANT_TOKEN:?write deploy/.env as docs/deploy.md shows}
      REPLAN_TOKENS__PLANT__RIGHTS: send
      REPLAN_TOKENS__METRICS__SECRET: ${METRICS_TOKEN:?write deploy/.env as docs/deploy.md shows}
      REPLAN_TOKENS__METRICS__RIGHTS: read

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    secrets: [metrics_token]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:12.1.1
    restart: unless-stopped
    depends_on: [prometheus]
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?write deploy/.env as docs/deploy.md shows}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/replan.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

secrets:
  metrics_token:
    environment: METRICS_TOKEN

volumes:
  kafka:
  prometheus:
  grafana:
