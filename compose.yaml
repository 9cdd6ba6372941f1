# One server:        docker compose up
# With two workers:  ROUNDWISE_WORKERS=worker-1:8090,worker-2:8090 docker compose --profile cluster up
services:
  roundwise:
    build: .
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
    environment:
      - ROUNDWISE_API_KEY
      - ROUNDWISE_SCRIPTS
      - ROUNDWISE_MAX_SECONDS
      - ROUNDWISE_MAX_JOB_MEMORY
      - ROUNDWISE_WORKERS
      # Each container sees the whole host's memory, so with workers the three share out its 70%.
      - ROUNDWISE_MEMORY_LIMIT=${ROUNDWISE_MEMORY_LIMIT:-${ROUNDWISE_WORKERS:+30%}}
      - ROUNDWISE_ALLOW_HOST=${ROUNDWISE_ALLOW_HOST:-localhost}
    networks: [default, workers]
    restart: unless-stopped

  worker-1: &worker
    build: .
    profiles: [cluster]
    command: [worker, --listen, "0.0.0.0:8090"]
    environment:
      - ROUNDWISE_API_KEY
      - ROUNDWISE_SCRIPTS
      - ROUNDWISE_MEMORY_LIMIT=${ROUNDWISE_WORKER_MEMORY_LIMIT:-20%}
    networks: [workers]
    healthcheck:
      disable: true
    restart: unless-stopped

  worker-2: *worker

networks:
  # Workers do not authenticate each other, so nothing else may reach them.
  workers:
    internal: true

volumes:
  data:
