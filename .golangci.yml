version: "2"
run:
  build-tags: [web]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - misspell
    - nilnesserr
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # dql < internal < gqlschema < rewriter < executor < server < cmd < e2e
    depguard:
      rules:
        dql:
          files: ["${base-path}/dql/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/internal, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/gqlschema, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/rewriter, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/executor, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/server, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/cmd, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        internal:
          files: ["${base-path}/internal/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/gqlschema, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/rewriter, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/executor, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/server, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/cmd, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        gqlschema:
          files: ["${base-path}/gqlschema/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/rewriter, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/executor, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/server, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/cmd, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        rewriter:
          files: ["${base-path}/rewriter/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/executor, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/server, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/cmd, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        executor:
          files: ["${base-path}/executor/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/server, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/cmd, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        server:
          files: ["${base-path}/server/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/dql, desc: the server leaves DQL to the executor}
            - {pkg: github.com/gql2dql/gql2dql/internal/db, desc: the server leaves Dgraph to the executor}
            - {pkg: github.com/gql2dql/gql2dql/cmd, desc: a floor imports only those below it}
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        cmd:
          files: ["${base-path}/cmd/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/e2e, desc: a floor imports only those below it}
        offline:
          files: ["${base-path}/dql/**", "${base-path}/internal/data/**", "${base-path}/gqlschema/**", "${base-path}/rewriter/**"]
          deny:
            - {pkg: github.com/gql2dql/gql2dql/internal/db, desc: the offline packages reach no database}
            - {pkg: github.com/dgraph-io, desc: the offline packages reach no database}
            - {pkg: google.golang.org/grpc, desc: the offline packages reach no database}
    gocritic:
      disabled-checks:
        - appendAssign
    misspell:
      ignore-rules: [optimisation, optimisations]
  exclusions:
    presets:
      # Closing and printing, whose errors nothing could act on.
      - std-error-handling
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
