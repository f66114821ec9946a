# A coordinator and workers that run the jobs that you send. docs/deploy.md lists the variables.
#
#   docker compose up -d --build
#   docker compose run --rm client submit examples/benchmark/job.yaml --send --concurrency slots --wait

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
        SIMULATOR: ${ATOLL_SIMULATOR:-scratch}
        SIMULATOR_ENTRYPOINT: ${ATOLL_SIMULATOR_ENTRYPOINT:-}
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
      test: [CMD, /usr/local/bin/atoll, health]
      interval: 5s
      timeout: 15s
      start_period: 5m # it replays its unfinished jobs first
    restart: unless-stopped

  worker:
    <<: *atoll
    image: ${ATOLL_WORKER_IMAGE:-atoll}
    # An image with jobs of its own runs only those, and its atoll may be too old for these flags.
    command: worker --slots ${ATOLL_SLOTS:-1} ${ATOLL_WORKER_JOBS:---accept-jobs --save-dir /saved}
    environment:
      ATOLL_JOIN: /join/worker.join
    volumes:
      - join:/join:ro
      - saved:/saved
    depends_on: [coordinator]
    deploy:
      replicas: ${ATOLL_WORKERS:-2}
    init: true # reaps the processes that a simulator leaves behind
    stop_grace_period: ${ATOLL_DRAIN_TIME:-5m}
    restart: unless-stopped

  # Runs one atoll command. Its profile keeps it out of `up`.
  client:
    <<: *atoll
    profiles: [client]
    # It begins as root, to become the owner of /work, so that what it writes there is yours.
    user: "0:0"
    cap_add: [SETUID, SETGID, DAC_OVERRIDE]
    entrypoint: [/usr/local/bin/atoll, as-owner]
    working_dir: /work
    environment:
      ATOLL_JOIN: /state/admin.join
    volumes:
      - state:/state:ro
      - ${ATOLL_JOB_DIR:-.}:/work
    depends_on:
      coordinator: {condition: service_healthy}

volumes:
  state: # jobs, results and every credential
  join: # worker.join alone
  saved: # results that workers could not yet deliver
