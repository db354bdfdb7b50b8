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
    exhaustive:
      default-signifies-exhaustive: true
    # Imports run one way: cmd → internal/{web,api,jobs,ops} → notify → reports → tracker → sla, db.
    # Each rule lists the packages that one layer must not reach up to.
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
            - maps
            - regexp
            - slices
            - strconv
            - strings
            - sync
            - time
            - github.com/shopspring/decimal
            - go.yaml.in/yaml/v3
            - github.com/restoral/restoral/internal/words
        db-knows-no-rule:
          list-mode: lax
          files: ["**/db/*.go", "!$test"]
          allow:
            - github.com/restoral/restoral/internal/atomicfile
          deny:
            - pkg: github.com/restoral/restoral
        below-reports:
          files: ["**/tracker/*.go", "**/internal/sheet/*.go", "**/internal/auth/*.go", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/reports
        below-notify:
          files: ["**/tracker/*.go", "**/internal/sheet/*.go", "**/internal/auth/*.go", "**/reports/*.go", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/notify
        below-the-edges:
          files: ["!**/cmd/**", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/internal/web
            - pkg: github.com/restoral/restoral/internal/api
            - pkg: github.com/restoral/restoral/internal/ops
            - pkg: github.com/restoral/restoral/internal/config
        below-jobs:
          files: ["!**/cmd/**", "!**/internal/ops/*.go", "!$test"]
          deny:
            - pkg: github.com/restoral/restoral/internal/jobs
        edges-write-no-sql:
          files: ["**/cmd/**", "**/internal/web/*.go", "**/internal/api/*.go", "**/internal/jobs/*.go", "**/internal/ops/*.go", "!$test"]
          deny:
            - pkg: gorm.io
            - pkg: database/sql

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
