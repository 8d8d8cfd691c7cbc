# With ldauth's own Virtuoso: docker compose --file compose.yaml --file compose.virtuoso.yaml up
# While it is up, load with `docker compose exec ldauth /opt/ldauth/bin/ldauth load ...`. Another container cannot reach
# this one's Virtuoso, so it would fill a new database each time.
services:
  ldauth:
    build:
      args: { PACKAGES: virtuoso-opensource-7-bin }
    environment:
      LDAUTH_STORE_ENGINE: virtuoso
