# riskd on one machine, reachable from that machine only. docs/operations.md has the first commands.
name: riskd

x-riskd: &riskd
  build: .
  depends_on:
    postgres: {condition: service_healthy}
  environment:
    RISKD_DATABASE_URL: postgres://riskd@postgres/riskd?sslmode=disable
    PGPASSWORD: &database-password ${POSTGRES_PASSWORD:?set it in .env, as docs/operations.md shows}
    RISKD_PROBE_ADDR: ":8081" # for Prometheus; not published
  mem_limit: 4g
  read_only: true
  volumes: [/tmp] # on disk: a tmpfs would count against the memory
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s # above RISKD_SHUTDOWN_TIMEOUT
  restart: unless-stopped

services:
  riskd:
    <<: *riskd
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *riskd
    command: [worker]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: riskd
      POSTGRES_PASSWORD: *database-password
    healthcheck:
      # Over TCP, because the server that first fills the volume listens on a socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=riskd]
      interval: 2s
      retries: 30
    shm_size: 256m
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus/compose.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env, as docs/operations.md shows}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/riskd.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    restart: unless-stopped

volumes:
  postgres:
  prometheus:
  grafana:
