# docs/production.md says how to use this. The secrets come from a file named .env beside it.
x-ptscheme: &ptscheme
  build: .
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["data:/data"]
  environment:
    PTSCHEME_PRODUCTION: "true"
    PTSCHEME_PUBLIC_URL: "${PTSCHEME_PUBLIC_URL:?Set it in .env}"
    PTSCHEME_SECRET_KEY: "${PTSCHEME_SECRET_KEY:?Set it in .env}"
    PTSCHEME_DATABASE_URL: "postgres://ptscheme:${POSTGRES_PASSWORD:?Set it in .env}@database:5432/ptscheme"
    PTSCHEME_REDIS_URL: "redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0"
    # Passed on where they are set.
    PTSCHEME_SMTP_HOST:
    PTSCHEME_SMTP_PORT:
    PTSCHEME_SMTP_STARTTLS:
    PTSCHEME_SMTP_USER:
    PTSCHEME_SMTP_PASSWORD:
    PTSCHEME_MAIL_FROM:
    PTSCHEME_STORAGE:
    PTSCHEME_STORAGE_OPTIONS:
    PTSCHEME_STORAGE_TIMEOUT_SECONDS:
    PTSCHEME_PROXIES:
    PTSCHEME_WEB_PROCESSES:
    PTSCHEME_API_REQUESTS_A_MINUTE:
    PTSCHEME_JOB_LEASE_SECONDS:
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    # A failed statement would put results into the log.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    environment:
      POSTGRES_USER: ptscheme
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?Set it in .env}"
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, ptscheme]
      interval: 5s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds nothing that cannot be made again, so it keeps nothing on disk.
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?Set it in .env}", --save, "",
              --maxmemory, 256mb, --maxmemory-policy, volatile-lru]
    environment:
      REDISCLI_AUTH: "${REDIS_PASSWORD:?Set it in .env}"
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      retries: 20

  migrate:
    <<: *ptscheme
    command: [python, -m, ptscheme, migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *ptscheme
    command: [gunicorn, --config, "python:ptscheme.gunicorn"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz?for=web')"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *ptscheme
    command: [celery, --app, ptscheme.celery, worker, --concurrency, "2", --without-gossip, --without-mingle]
    healthcheck:
      test: [CMD, celery, --app, ptscheme.celery, inspect, ping, --timeout, "3"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  beat:
    <<: *ptscheme
    command: [celery, --app, ptscheme.celery, beat, --scheduler, "celery.beat:Scheduler"]
    healthcheck:  # an idle worker gives a sign of life only when beat wakes it
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://web:8000/healthz?for=beat')"]
      interval: 60s
      start_period: 60s

volumes:
  data:
  database:
