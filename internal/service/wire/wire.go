// Package wire copies between types that have the same fields: the contract's, the stored ones and the library's.
// It declares the conversions, and goverter writes them. A field of a result that has no source stops the
// generator, unless it is ignored by name; the caller then sets it.
//
// It may import contract, document, request, the store and any layer below the service.
package wire

import (
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

//go:generate go tool -modfile=../../../tools/codegen/go.mod goverter gen .

// Each method becomes a function of this package. To… gives the contract's type, and From… takes it.
// An option that is left out becomes the zero value, which the library takes for its default.
//
// goverter:converter
// goverter:output:format function
// goverter:output:file wire.gen.go
// goverter:enum no
// goverter:matchIgnoreCase
// goverter:skipCopySameType
// goverter:useZeroValueOnPointerInconsistency
// goverter:extend valuesOf seriesOf columnOf confidencesOf idText problemOf fixedByName reasonsByTest
type conversions interface { //nolint:unused // The generator reads it.
	// goverter:map . Data
	// goverter:map . Choice
	// goverter:map Series Entries
	FromData(contract.Data) dataset.Request
	FromSpec(contract.Spec) document.Spec
	FromSelection(contract.SelectionRequest) document.Selection

	FromIdentity(contract.Identity) document.ModelIdentity

	// These take from a request the fields that it shares with a narrower one.
	VarRequestOf(contract.FitVarRequest) contract.VarRequest
	// goverter:ignore Assets
	TestOptionsOf(contract.DiagnosticsRequest) contract.DiagnoseModelParams
	// goverter:ignore Confidence
	RollingOf(contract.BacktestRequest) document.Rolling
	// goverter:ignore AssetClasses Contributions ExactRevaluation HoldMatrix Limit Regressors Stress Trade
	VarRequestOfBacktest(contract.BacktestRequest) contract.VarRequest

	// These give a request to the store.

	// goverter:ignore Page
	AuditQueryOf(contract.ListAuditEntriesParams) store.AuditQuery
	// goverter:ignore Page
	EventQueryOf(contract.ListEventsParams) store.EventQuery
	// goverter:ignore Page
	ModelQueryOf(contract.ListModelsParams) store.ModelQuery
	// goverter:map Status State
	// goverter:ignore Page
	JobQueryOf(contract.ListJobsParams) store.JobQuery

	// These give a request to the library.

	// goverter:ignore InTable
	namedSeriesOf(contract.NamedSeries) returns.NamedSeries
	// goverter:ignore Extends ExtendsAccount Limits
	TableOptionsOf(contract.CreateDatasetParams) table.Options
	// goverter:map Horizon | horizonOf
	// goverter:map Regressors | ../request:Regressors
	// goverter:ignore Side Value Units ReturnType ExactAmounts ObservedLoss Sample Runner
	SingleRequestOf(contract.VarRequest) valueatrisk.Request
	// goverter:map Horizon | horizonOf
	// goverter:map Regressors | ../request:Regressors
	// goverter:ignore Units ReturnType ExactAmounts ObservedLoss Sample Runner
	SettingsOf(contract.VarRequest) valueatrisk.Settings
	StressOf(contract.Stress) valueatrisk.Stress
	// goverter:map Name Asset
	// goverter:map Value Return
	shockOf(ordered.Member[float64]) valueatrisk.Shock
	// goverter:map FirstIndex First
	// goverter:map LastIndex Last
	replayOf(contract.ReplayPeriod) valueatrisk.ReplayPeriod
	// goverter:map Pnl Outcomes
	// goverter:ignore Levels
	DaysOf(contract.EvaluationRequest) backtest.Series
	LevelsOf([]contract.EvaluationLevel) []backtest.Level
	// goverter:ignore SinceLastBreak Confidence Units ReturnType Options
	ConfigOf(document.Rolling) backtest.Config
	// goverter:ignore ADF KPSS Fit
	LagsOf(contract.DiagnoseModelParams) diagnostics.Options
	// goverter:map BreakCount Count
	BreakSearchOf(contract.DiagnoseModelParams) *diagnostics.BaiPerronOptions
	MeanOf(document.MeanSpec) volatility.Mean
	FixedOf(ordered.Members[float64]) []volatility.Param
	// goverter:map Order Ordering
	// goverter:ignore Distribution
	CovarianceOf(document.CovarianceSpec) covariance.Covariance

	// These give the documents that are stored.

	// goverter:autoMap ModelContent
	// goverter:map ModelContent.Parent ParentID
	IdentityOf(store.Model) document.ModelIdentity
	// goverter:map Distribution.Name Distribution
	// goverter:ignore Seasonality Covariance Margins
	SpecOf(volatility.Spec) document.Spec
	// goverter:ignore AR MA
	meanSpecOf(volatility.Mean) document.MeanSpec
	// goverter:map Truncation | ../request:NonZero
	// goverter:map Window | ../request:NonZero
	// goverter:map Regimes | ../request:NonZero
	// goverter:ignore Arch Asym Garch
	volatilitySpecOf(volatility.Volatility) document.VolatilitySpec
	// goverter:map Arch | ../request:NonZero
	// goverter:map Asym | ../request:NonZero
	// goverter:map Garch | ../request:NonZero
	// goverter:map Window | ../request:NonZero
	// goverter:map Ordering Order
	// goverter:map Distribution.Name Distribution
	CovarianceSpecOf(covariance.Covariance) *document.CovarianceSpec
	// goverter:ignore Asset
	MarginOfSpec(document.Spec) document.MarginSpec
	// goverter:ignore Seasonality Covariance Margins
	SpecOfMargin(document.MarginSpec) document.Spec
	StateOf(volatility.State) *document.State
	// goverter:map Variance Volatility | math:Sqrt
	RegimeOf(volatility.Regime) document.Regime
	// goverter:ignore ID CreatedAt Data Spec Weights Value Portfolio Build
	// goverter:ignore Refits FailedRefitCount FailedRefits Gaps ForecastWarnings
	RunOf(backtest.Config) document.BacktestRun
	// goverter:ignore Days FirstDate LastDate
	EvaluationOf(backtest.Evaluation) document.Evaluation
	// goverter:map BreachDays | neverNil
	// goverter:ignore BreachDates MissingDates
	resultOf(backtest.LevelResult) document.BacktestResult

	// These give replies.

	ToAuditEntries([]store.AuditEntry) []contract.AuditEntry
	// goverter:map Actor.Caller Caller
	// goverter:map Actor.Name CallerName
	// goverter:map Actor.RequestID RequestID
	// goverter:map Subject.Kind Kind
	// goverter:map Subject.ID SubjectID
	// goverter:map Subject.Name Name
	// goverter:map Subject.Version Version
	toAuditEntry(store.AuditEntry) contract.AuditEntry
	// goverter:map State Status
	// goverter:map StartedAt | optionalTime
	// goverter:map FinishedAt | optionalTime
	// goverter:map Failure Problem
	// goverter:ignore Result
	ToJob(store.Job) contract.Job
	ToJobs([]store.Job) []contract.Job
	// goverter:map Chunks Total
	toProgress(store.Progress) contract.JobProgress
	// goverter:ignore Data
	ToEventHead(store.Event) contract.Event
	// goverter:map . Status | deliveryStatus
	// goverter:map DeliveredAt | optionalTime
	toDelivery(store.Delivery) contract.Delivery
	// goverter:map Variance Volatility | math:Sqrt
	// goverter:map CumulativeVariance CumulativeVolatility | math:Sqrt
	// goverter:ignore AnnualizedVolatility AnnualizedCumulativeVolatility
	ToStep(volatility.Step) *contract.SingleStep
	// goverter:map Variance Volatility | math:Sqrt
	toBand(volatility.Band) contract.Band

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
	// goverter:map Options.Seed Seed
	// goverter:map Paths | ../request:NonZero
	// goverter:map TailFraction | ../request:NonZero
	// goverter:ignore Confidence
	ToRolling(backtest.Config) *contract.SelectionBacktest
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
