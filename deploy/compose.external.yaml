# With Oxigraph's server as the store: docker compose --file compose.yaml --file compose.external.yaml up
services:
  ldauth:
    depends_on: [store]
    environment:
      LDAUTH_STORE_QUERY_URL: http://store:7878/query
      LDAUTH_STORE_UPDATE_URL: http://store:7878/update
      LDAUTH_STORE_GRAPH_URL: http://store:7878/store
  store:
    # It has no password, so it publishes no port. Its time limit leaves room for the count that `sync` makes.
    image: oxigraph/oxigraph
    command: ["serve", "--location", "/data", "--bind", "0.0.0.0:7878", "--timeout-s", "120"]
    restart: unless-stopped
    volumes: ["store:/data"]
volumes:
  store:
