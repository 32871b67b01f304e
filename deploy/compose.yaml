# The server, its dashboard on http://127.0.0.1:3000, and agents that keep the panels moving.
name: feint

x-hardened: &hardened
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-agents: &agents
  <<: *hardened
  image: feint
  pull_policy: never
  entrypoint: [feint]
  healthcheck: {disable: true}
  init: true
  depends_on:
    feint: {condition: service_healthy}

services:
  feint:
    <<: *hardened
    image: feint
    build: ..
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:9464:9464"]
    volumes: ["./scenarios:/usr/share/feint/scenarios:ro", "feint-data:/var/lib/feint"]
    stop_grace_period: 25s

  patrols:
    <<: *agents
    command: load unicycle-patrol --server feint:50051 --agents 4 --rate 10 --seconds 600

  pendulums:
    <<: *agents
    command: load pendulum --server feint:50051 --agents 4 --rate 20 --seconds 600

  prometheus:
    <<: *hardened
    image: prom/prometheus:v2.53.4
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus-data:/prometheus"]

  grafana:
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/feint.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro

volumes:
  feint-data:
  prometheus-data:
