# Dgraph with gql2dql in front, at http://127.0.0.1:4000/graphql.
# Set SCHEMA to the path of your own schema; the default is the example blog.
# Set DGRAPH_VERSION to a tag of Dgraph's image; the default is the one that gql2dql is tested with.

x-dgraph: &dgraph
  image: dgraph/dgraph:${DGRAPH_VERSION:-v25.3.8}
  volumes:
    - dgraph:/dgraph
  restart: unless-stopped

x-patience: &patience
  interval: 5s
  timeout: 3s
  retries: 24

x-gql2dql: &gql2dql
  build: .
  environment:
    GQL2DQL_DGRAPH: alpha:9080
    GQL2DQL_SCHEMA: /schema.graphql
  volumes:
    - ${SCHEMA:-./cmd/gql2dql/internal/example/schema.graphql}:/schema.graphql:ro

services:
  zero:
    <<: *dgraph
    command: [dgraph, zero, --my=zero:5080, --telemetry=reports=false]
    healthcheck:
      <<: *patience
      test: [CMD, curl, -fsS, "http://127.0.0.1:6080/health"]

  alpha:
    <<: *dgraph
    # The whitelist lets the other containers alter the schema. No port of the Alpha is published.
    command:
      - dgraph
      - alpha
      - --my=alpha:7080
      - --zero=zero:5080
      - --telemetry=reports=false
      - --security=whitelist=10.0.0.0/8,172.16.0.0/12,192.168.0.0/16
    depends_on:
      zero: {condition: service_healthy}
    healthcheck:
      <<: *patience
      test: [CMD, curl, -fsS, "http://127.0.0.1:8080/health"]

  # serve never alters the database's schema, so this adds the predicates and indexes, and exits.
  apply:
    <<: *gql2dql
    command: [apply]
    restart: on-failure:5
    healthcheck: {disable: true}
    depends_on:
      alpha: {condition: service_healthy}

  gql2dql:
    <<: *gql2dql
    command: [serve]
    stop_grace_period: 75s
    restart: unless-stopped
    ports:
      - 127.0.0.1:4000:4000
    depends_on:
      apply: {condition: service_completed_successfully}
    healthcheck:
      <<: *patience
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:4000/readyz"]

volumes:
  dgraph:
