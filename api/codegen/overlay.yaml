# The server's own Go types for some schemas. They stay out of the contract, where they would break the
# generation of a client.
overlay: 1.0.0
info: {title: The server's Go types, version: "1"}
actions:
  # These also read the other of a number and a list of one.
  - target: $.components.schemas.Confidences
    update: {x-go-type: ConfidenceList}
  - target: $.components.schemas['VarLimit','PortfolioRequest','SelectionBacktest','EvaluationRequest','EvaluationLevel'].properties.confidence
    update: {x-go-type: OneConfidence}
  # It also reads a bare name.
  - target: $.components.schemas.BatchRequest.properties.portfolios.items
    update: {x-go-type: BatchPortfolio}
  # It is a name or a position.
  - target: $.components.schemas.Problem.properties.path.items
    update: {x-go-type: PathStep}
  # The packages that use these values check them.
  - target: $.components.schemas['DateOrder','DecimalMark','Separator','Duplicates','FundRule','FindingRule']
    update: {x-go-type: string}
  - target: $.components.schemas['DateOrder','DecimalMark','Separator','Duplicates','FundRule','FindingRule'].enum
    remove: true
  # These are passed on as they are.
  - target: $.components.schemas.Warning
    update: {x-go-type: fault.Warning, x-go-type-import: {path: github.com/riskd/riskd/pkg/fault}}
  - target: $.components.schemas.BacktestTests
    update: {x-go-type: backtest.Tests, x-go-type-import: {path: github.com/riskd/riskd/pkg/backtest}}
  - target: $.components.schemas.BacktestTest
    update: {x-go-type: backtest.Test, x-go-type-import: {path: github.com/riskd/riskd/pkg/backtest}}
  - target: $.components.schemas.TrafficLight
    update: {x-go-type: backtest.TrafficLight, x-go-type-import: {path: github.com/riskd/riskd/pkg/backtest}}
  - target: $.components.schemas.DeskTest
    update: {x-go-type: backtest.Desk, x-go-type-import: {path: github.com/riskd/riskd/pkg/backtest}}
  - target: $.components.schemas.PnlAttribution
    update: {x-go-type: backtest.Attribution, x-go-type-import: {path: github.com/riskd/riskd/pkg/backtest}}
  - target: $.components.schemas.JobResult
    update: {x-go-type: jsontext.Value, x-go-type-import: {path: github.com/go-json-experiment/json/jsontext}}
