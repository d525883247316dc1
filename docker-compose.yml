# docs/operations.md has the steps, from the passwords to the first API key.
name: rfexposure

x-role: &role
  image: rfexposure:0.2.0
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]
  restart: unless-stopped
  stop_grace_period: 60s
  depends_on:
    redis: {condition: service_healthy}
    postgres: {condition: service_healthy}
  # Any other setting goes in .env.
  env_file:
    - {path: .env, required: false}
  environment:
    RFEXPOSURE_REDIS_URL: redis://:${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}@redis:6379/0
    RFEXPOSURE_DATABASE_URL: postgresql://rfexposure:${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}@postgres:5432/rfexposure

x-check: &check
  interval: 20s
  timeout: 10s
  retries: 3
  start_period: 30s

services:
  # Valkey is the open-source continuation of Redis.
  redis:
    image: valkey/valkey:9.1
    command:
      - valkey-server
      # Without this, Valkey refuses a volume that Redis 7.4 wrote.
      - --rdb-version-check
      - relaxed
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}
    volumes:
      - redis-data:/data
    restart: unless-stopped
    healthcheck:
      <<: *check
      interval: 5s
      test: [CMD, valkey-cli, -e, dbsize]

  postgres:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: rfexposure
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}
    shm_size: 256mb
    volumes:
      - postgres-data:/var/lib/postgresql/data
    restart: unless-stopped
    healthcheck:
      <<: *check
      interval: 5s
      # By TCP, which the server does not offer while it is first set up.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, rfexposure]

  api:
    <<: *role
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [rfexposure, api, --host, 0.0.0.0]
    # On this machine only. To serve others, put a TLS proxy in front.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      <<: *check
      test: [CMD, rfexposure, health, api]

  assess-worker:
    <<: *role
    command: [rfexposure, worker, --queue, assess]
    healthcheck:
      <<: *check
      test: [CMD, rfexposure, health, assess]

  document-worker:
    <<: *role
    command: [rfexposure, worker, --queue, documents]
    healthcheck:
      <<: *check
      test: [CMD, rfexposure, health, documents]

  report-worker:
    <<: *role
    command: [rfexposure, worker, --queue, reports]
    healthcheck:
      <<: *check
      test: [CMD, rfexposure, health, reports]

  webhook-worker:
    <<: *role
    command: [rfexposure, worker, --queue, webhooks]
    healthcheck:
      <<: *check
      test: [CMD, rfexposure, health, webhooks]

volumes:
  redis-data:
  postgres-data:
