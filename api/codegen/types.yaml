package: contract
output: ../internal/contract/types.gen.go
generate:
  models: true
compatibility:
  always-prefix-enum-values: true
output-options:
  overlay: {path: codegen/overlay.yaml}
  name-normalizer: ToCamelCaseWithInitialisms
  prefer-skip-optional-pointer: true
  # Written by hand in internal/contract/types.go.
  exclude-schemas: [Model, Backtest, Series, Regressors, FutureRegressors, NextRegressors, Params, FixedParams,
    StdErrors, TStatistics, PValues, ConfidenceIntervals, ParamStatuses, Tests, SkippedTests, ForecastStep, Matrix,
    Portfolio, Positions, AssetClasses, Weights, Trade, Shocks]
  # omitempty would drop a pointer to "", and with it the difference between empty and absent.
  struct-tags:
    tags:
      - name: json
        template: "{{.FieldName}}{{if .IsOptional}},omitzero{{end}}"
  user-templates:
    constants.tmpl: codegen/constants.tmpl
