package: contract
output: ../internal/contract/server.gen.go
generate:
  chi-server: true
  strict-server: true
output-options:
  overlay: {path: codegen/overlay.yaml}
  name-normalizer: ToCamelCaseWithInitialisms
  prefer-skip-optional-pointer: true
  # These serve text that is not JSON; internal/handlers mounts them itself.
  exclude-operation-ids: [getMetrics, getContract]
