# A coordinator and two workers. docs/deploy.md lists the variables.
#
#   docker compose up -d --scale worker=4
#   docker compose run --rm client submit examples/benchmark/job.yaml --wait

x-atoll: &atoll
  image: ${ATOLL_IMAGE:-atoll}
  pull_policy: never # it is built here
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *atoll
    build:
      context: .
      args:
        BUILDER: ${ATOLL_BUILDER:-golang:1.26}
    # The dashboard has the same port inside and out, so the address that it prints is right.
    command: >-
      coordinator --state /state --worker-join /join/worker.join
      --listen :7433 --advertise coordinator --http :${ATOLL_DASHBOARD_PORT:-8080}
    environment:
      ATOLL_JOIN: /state/admin.join
    volumes:
      - state:/state
      - join:/join
    ports:
      - "127.0.0.1:${ATOLL_GRPC_PORT:-7433}:7433"
      - "127.0.0.1:${ATOLL_DASHBOARD_PORT:-8080}:${ATOLL_DASHBOARD_PORT:-8080}"
    healthcheck:
      test: [CMD, atoll, health]
      interval: 5s
      timeout: 15s
      start_period: 5m # it replays its unfinished jobs first
    restart: unless-stopped

  worker:
    <<: *atoll
    image: ${ATOLL_WORKER_IMAGE:-atoll}
    command: worker --slots ${ATOLL_SLOTS:-1} ${ATOLL_WORKER_JOBS:-}
    environment:
      ATOLL_JOIN: /join/worker.join
    volumes:
      - join:/join:ro
    depends_on: [coordinator]
    deploy:
      replicas: 2
    init: true # reaps the processes that a simulator leaves behind
    stop_grace_period: ${ATOLL_DRAIN_TIME:-5m}
    restart: unless-stopped

  # Runs one atoll command. Its profile keeps it out of `up`.
  client:
    <<: *atoll
    profiles: [client]
    working_dir: /work
    environment:
      ATOLL_JOIN: /state/admin.join
    volumes:
      - state:/state:ro
      - ${ATOLL_JOB_DIR:-.}:/work:ro
    depends_on:
      coordinator: {condition: service_healthy}

volumes:
  state: # jobs, results and every credential
  join: # worker.join alone
