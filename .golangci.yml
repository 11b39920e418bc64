version: "2"

run:
  tests: true

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - durationcheck
    - errname
    - errorlint
    - exhaustive
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - gosec
    - intrange
    - makezero
    - misspell
    - modernize
    - nilerr
    - nilnesserr
    - noctx
    - nolintlint
    - reassign
    - revive
    - rowserrcheck
    - sloglint
    - sqlclosecheck
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - (*database/sql.Tx).Rollback # deferred, and a no-op after Commit
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    gocritic:
      disabled-checks:
        - captLocal # formulas name matrices in capitals
    gosec:
      excludes:
        - G104 # errcheck's job
        - G115 # flags every conversion between integer types
        - G304 # reading the file that the user names is the purpose
        - G404 # simulations need seeded generators
        - G602 # misjudges indexes into fixed-size arrays
        - G703 # as G304
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      checks:
        - all
        - -QF1001 # !(x > 0 && x < 1) also catches NaN; De Morgan's form does not
        - -QF1008 # naming an embedded field can be clearer
  exclusions:
    generated: strict
    presets:
      - std-error-handling # Close, Flush, printing
    rules:
      - path: _test\.go
        linters: [gosec, noctx, unparam]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/riskd/riskd]
  exclusions:
    generated: strict

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
