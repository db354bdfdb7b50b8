version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - exhaustive
    - gocritic
    - misspell
    - nilerr
    - noctx
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions: # such a writer keeps its first error for Flush
        - fmt.Fprint(*bufio.Writer)
        - fmt.Fprintf(*bufio.Writer)
        - fmt.Fprintln(*bufio.Writer)
    exhaustive:
      default-signifies-exhaustive: true
    # Imports run one way: cmd → notify → reports → duties → tracker → sla, db. The compiler
    # keeps cmd/internal and reports/internal private. These rules hold the rest.
    depguard:
      rules:
        sla-is-pure:
          list-mode: strict
          files: ["**/sla/*.go", "!$test"]
          allow:
            - bytes
            - cmp
            - crypto/sha256
            - embed
            - encoding/hex
            - errors
            - fmt
            - io
            - iter
            - maps
            - math/big
            - regexp
            - slices
            - strconv
            - strings
            - sync
            - time
            - github.com/shopspring/decimal
            - github.com/rickar/cal/v2
            - go.yaml.in/yaml/v3
            - github.com/restoral/restoral/internal/output/words
            - github.com/restoral/restoral/internal/reuse
        db-knows-no-rule:
          list-mode: lax
          files: ["**/db/*.go", "!$test"]
          allow:
            - github.com/restoral/restoral/internal/output/atomicfile
          deny:
            - pkg: github.com/restoral/restoral
        below-duties:
          files: ["**/tracker/*.go", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/duties
        below-reports:
          files: ["**/tracker/*.go", "**/duties/*.go", "**/internal/input/**", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/reports
            - pkg: github.com/restoral/restoral/notify
        below-notify:
          files: ["**/reports/**", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/notify
        below-the-record:
          files: ["**/internal/output/**", "**/reports/internal/**", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/tracker
            - pkg: github.com/restoral/restoral/db
        test-helpers-stay-in-tests:
          files: ["!**/internal/testing/**", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/internal/testing
        edges-write-no-sql:
          files: ["**/cmd/**", "!**/cmd/internal/auth/*.go", "!$test"]
          deny:
            - pkg: gorm.io
            - pkg: database/sql

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
