# With the embedded store. First: docker compose run --rm ldauth load /exports/authorities.mrc
services:
  ldauth:
    build: { context: .., dockerfile: deploy/Dockerfile }
    init: true
    restart: unless-stopped
    environment:
      LDAUTH_BASE_URI: ${LDAUTH_BASE_URI:?the public address, such as https://example.org/authorities/}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/data", "./exports:/exports:ro"]
volumes:
  data:
