version: "2"

run:
  tests: true

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exhaustive
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - gosec
    - intrange
    - lll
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
    depguard:
      # Imports go down only. The lowest layers list what they may import, and the others what they may not.
      rules:
        # Any layer may use these.
        base:
          list-mode: lax
          files: ["**/internal/base/**", "**/pkg/fault/**", "!$test"]
          deny: &riskd [{pkg: github.com/riskd/riskd/, desc: "imports go down only: see docs/architecture.md"}]
          allow:
            - github.com/riskd/riskd/internal/base/
            - github.com/riskd/riskd/pkg/fault
        # Arithmetic knows no model.
        num:
          list-mode: lax
          files: ["**/internal/num/**", "!$test"]
          deny: *riskd
          allow:
            - github.com/riskd/riskd/internal/base/
            - github.com/riskd/riskd/pkg/fault
            - github.com/riskd/riskd/internal/num
        # The insides of the models know only their distributions.
        estimate:
          list-mode: lax
          files: ["**/internal/estimate/**", "**/pkg/dist/**", "!$test"]
          deny: *riskd
          allow:
            - github.com/riskd/riskd/internal/base/
            - github.com/riskd/riskd/pkg/fault
            - github.com/riskd/riskd/internal/num
            - github.com/riskd/riskd/internal/estimate/
            - github.com/riskd/riskd/pkg/dist
        # What runs the server knows nothing of risk.
        platform:
          list-mode: lax
          files: ["**/internal/platform/**", "**/internal/store/**", "!$test"]
          deny: *riskd
          allow:
            - github.com/riskd/riskd/internal/base/
            - github.com/riskd/riskd/pkg/fault
            - github.com/riskd/riskd/internal/platform/
            - github.com/riskd/riskd/internal/store
            - github.com/riskd/riskd/migrations
        # Each of these keeps the layers below one from importing it.
        below-market:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/market
        below-portfolio:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics}/**", "**/internal/market/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/portfolio
        below-pricing:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics}/**", "**/internal/{market,portfolio}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/pricing
        below-risk:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics}/**", "**/internal/{market,portfolio,pricing}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/risk
        below-var:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics}/**", "**/internal/{market,portfolio,pricing,risk}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/pkg/var
        below-backtest:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics,var}/**", "**/internal/{market,portfolio,pricing,risk}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/pkg/backtest
        below-regulatory:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics,var,backtest}/**", "**/internal/{market,portfolio,pricing,risk}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/regulatory
        below-ingest:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics,var,backtest}/**", "**/internal/{market,portfolio,pricing,risk,regulatory}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/ingest
        below-service:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics,var,backtest}/**", "**/internal/{market,portfolio,pricing,risk,regulatory,ingest}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/service
        below-transports:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics,var,backtest}/**", "**/internal/{market,portfolio,pricing,risk,regulatory,ingest,service}/**", "!$test"]
          deny:
            - pkg: github.com/riskd/riskd/internal/handlers
            - pkg: github.com/riskd/riskd/internal/cli
            - pkg: github.com/riskd/riskd/internal/web
        # Only the transports and the use cases know the wire, and what is stored does not.
        contract:
          list-mode: lax
          files:
            - $all
            - "!$test"
            - "!**/internal/{contract,handlers,cli,service,testing}/**"
            - "!**/{cmd,bench}/**"
          deny: &contract [{pkg: github.com/riskd/riskd/internal/contract}]
        documents:
          list-mode: lax
          files: ["**/internal/service/{document,specs}/**", "!$test"]
          deny: *contract
        # The way of a figure knows nothing of HTTP, SQL or metrics. The readers of files may claim memory.
        figures:
          list-mode: lax
          files: ["**/pkg/{volatility,covariance,diagnostics,var,backtest}/**", "**/internal/{market,portfolio,pricing,risk,regulatory,ingest}/**", "!$test"]
          allow: [github.com/riskd/riskd/internal/platform/memory]
          deny:
            - pkg: github.com/riskd/riskd/internal/platform
            - pkg: github.com/riskd/riskd/internal/store
            - pkg: net/http
            - pkg: database/sql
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
    lll:
      line-length: 120
      tab-width: 4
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
