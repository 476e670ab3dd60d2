# Web, worker, PostgreSQL and Redis, for use behind a proxy on the same machine. See docs/deployment.md.
#
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
#   docker compose up --build --detach --wait
#   docker compose logs web        # has the address that creates the first administrator
name: fmeaweb

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  # Any variable of docs/deployment.md can go into this file.
  env_file:
    - path: .env
      required: false
  # These win over env_file, so each takes the value in .env if there is one.
  environment:
    DATABASE_URL: ${DATABASE_URL:-postgresql://fmeaweb@postgres:5432/fmeaweb}
    # Apart from the URL, where it would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD of your own into .env}
    REDIS_URL: ${REDIS_URL:-redis://redis:6379/0}
    FMEAWEB_URL: ${FMEAWEB_URL:-http://localhost:8000}
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  logging:
    driver: local

services:
  web:
    <<: *app
    command: ["fmeaweb", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"
      interval: 10s
      timeout: 10s
      start_period: 2m

  worker:
    <<: *app
    command: ["fmeaweb", "worker"]
    healthcheck:
      test: ["CMD", "fmeaweb", "worker", "--check"]
      interval: 30s
      timeout: 20s
      start_period: 2m

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_DB: fmeaweb
      POSTGRES_USER: fmeaweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD of your own into .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the first start runs a temporary server on the socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "fmeaweb"]
      interval: 5s
      start_period: 1m

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds nothing that matters, so it saves nothing.
    command: ["redis-server", "--bind", "0.0.0.0", "--port", "6379", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "-p", "6379", "ping"]
      interval: 5s

volumes:
  data:
  postgres:
