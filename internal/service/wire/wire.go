// Package wire is the edge between the contract and riskd's own types. It declares the conversions, and goverter
// writes them, field by field. A field of a result that has no source stops the generator.
//
// It may import contract, document and any layer below the service.
package wire

import (
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

//go:generate go tool -modfile=../../../tools/codegen/go.mod goverter gen .

// Each method becomes a function of this package. To… gives the contract's type, and From… takes it.
//
// goverter:converter
// goverter:output:format function
// goverter:output:file wire.gen.go
// goverter:enum no
// goverter:matchIgnoreCase
// goverter:skipCopySameType
// goverter:extend valuesOf seriesOf
type conversions interface { //nolint:unused // The generator reads it.
	// goverter:map . Data
	// goverter:map . Choice
	// goverter:map Series Entries
	FromData(contract.Data) dataset.Request
	FromSpec(contract.Spec) document.Spec
	FromSelection(contract.SelectionRequest) document.Selection

	FromClasses(contract.AssetClasses) ordered.Members[portfolio.Class]
	FromIdentity(contract.Identity) document.ModelIdentity

	// These take from a request the fields that it shares with a narrower one.
	VarRequestOf(contract.FitVarRequest) contract.VarRequest
	// goverter:ignore Assets
	TestOptionsOf(contract.DiagnosticsRequest) contract.DiagnoseModelParams
	// goverter:ignore Confidence
	RollingOf(contract.BacktestRequest) document.Rolling

	ToIdentity(document.ModelIdentity) contract.Identity
	ToPortfolioIdentity(document.PortfolioIdentity) contract.PortfolioIdentity
	ToBuild(document.Build) contract.Build
	ToReason(fault.Error) contract.Reason
	ToTest(diagnostics.Test) contract.Test
	// goverter:map Observations Nobs
	ToMoments(diagnostics.Moments) contract.Moments
	ToCorrelogram(*diagnostics.Correlogram) *contract.Correlogram
	ToResidualMoments(*valueatrisk.ResidualMoments) *contract.ResidualMoments
	ToTails([]valueatrisk.Tail) []contract.Tail
	// goverter:autoMap Summary
	// goverter:ignore ID Name Version CreatedAt ParentID ColumnCount
	ToDataset(table.Account) contract.Dataset
	ToSummary(returns.Summary) contract.DataSummary
	ToAlignment(*returns.Alignment) *contract.Alignment
	ToBreaks([]returns.VarianceBreak) []contract.VarianceBreak
	ToSpec(document.Spec) contract.Spec
	ToGrid(document.Grid) contract.Grid
	ToRolling(*document.Rolling) *contract.SelectionBacktest
	ToFit(document.Fit) contract.Fit
	ToPortfolio(document.Portfolio) contract.Portfolio
	ToEvent(document.Event) contract.EventData
	ToBacktest(document.Backtest) contract.Backtest
	ToEvaluation(document.Evaluation) contract.Evaluation
	ToBacktestSeries(document.BacktestSeries) contract.BacktestSeries
	// goverter:autoMap DaySpan
	// goverter:autoMap Reason
	toFailedDays(document.FailedDays) contract.FailedDays
	// goverter:autoMap DaySpan
	// goverter:autoMap Reason
	toForecastWarning(document.ForecastWarning) contract.ForecastWarning
}

// valuesOf shares the memory of a series, which can be long, where the generator would copy it.
func valuesOf(series contract.Series) []float64 { return series }

// seriesOf does so for a column of a backtest.
func seriesOf(column backtest.Column) contract.Series { return contract.Series(column) }
