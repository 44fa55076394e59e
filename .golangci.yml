version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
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
