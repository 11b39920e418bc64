package: contract
output: ../internal/contract/server.gen.go
generate:
  chi-server: true
  strict-server: true
output-options:
  name-normalizer: ToCamelCaseWithInitialisms
  prefer-skip-optional-pointer: true
  # These serve text that is not JSON; internal/handlers mounts them itself.
  exclude-operation-ids: [metrics, contract]
