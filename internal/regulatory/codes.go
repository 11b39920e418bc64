package regulatory

import (
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on input.
const (
	MaxPortfolios = 100_000
	// MaxPositions bounds the positions, reference positions and days of actual P&L of a batch together.
	MaxPositions = 10_000_000
	// MaxHoldings bounds the positions of one portfolio, and MaxClasses its asset classes.
	MaxHoldings = 100_000
	MaxClasses  = 20
	// MaxName bounds the bytes in the name of a portfolio or a class.
	MaxName = 200
	// MaxWindow bounds Settings.Window.
	MaxWindow = 2500
	// MaxPairs bounds the pairs of assets that are held together. Each takes 2 KiB.
	MaxPairs = 520_000
	// MaxScenarios bounds paths × assets held. Each takes 8 bytes, or 16 if there is a fund.
	MaxScenarios = 25_000_000
	// MaxAmount bounds the size of any amount.
	MaxAmount = 1e18
)

// Spans of trading days.
const (
	// Year is the days of a backtest and of a stress period, and the least of a historical window.
	Year = basel25.Year
	// MeanDays is the days in the means of the capital charge.
	MeanDays = basel25.MeanDays
	// StressSearchDays is the history in which a time of stress can be expected. Less gets a warning.
	StressSearchDays = 5 * Year
)

// Codes of errors and failures.
const (
	// StaleData: the data end before the as-of date. It is a warning if that was allowed.
	StaleData fault.Code = "stale_data"
	// NotDaily: the rows are not trading days.
	NotDaily fault.Code = "not_daily"
	// LookAhead: a model or a stress period reaches past the day that it is used for.
	LookAhead fault.Code = "look_ahead"
	// UnusableAsset: an asset has gaps or does not vary. It is a warning on the batch.
	UnusableAsset fault.Code = "unusable_asset"
	// DuplicateName: several portfolios have one name.
	DuplicateName fault.Code = "duplicate_name"
	// NoHistory: the VaR of some of the last 60 days is neither on record nor computable.
	NoHistory fault.Code = "no_history"
)

// Codes of warnings. Those of the model and backtest.MissingDays apply as well.
const (
	// NotATradingDay: the data have no row for the as-of date.
	NotATradingDay fault.Code = "not_a_trading_day"
	// ShortHistory: the data are too short for a rule to be followed in full.
	ShortHistory fault.Code = "short_history"
	// FailedRefit: the model could not be fitted as of an earlier day.
	FailedRefit fault.Code = "failed_refits"
	// MissedBatches: some days since the first batch have none.
	MissedBatches fault.Code = "missed_batches"
	// ChangedCalendar: the days of the data are no longer those that earlier batches recorded.
	ChangedCalendar fault.Code = "changed_calendar"
	// ChangedMethod: some days on record had another basis, window or return type.
	ChangedMethod fault.Code = "changed_method"
	// CarriedPrices: an asset had no value on some days, and its last price stood in.
	CarriedPrices fault.Code = "carried_prices"
	// ReferenceSize: a reference portfolio is not of the size of the fund.
	ReferenceSize fault.Code = "reference_size"
	// UnmatchedActual: actual P&L has no trading day, or no recorded VaR, to go with it.
	UnmatchedActual fault.Code = "unmatched_actual"
	// UnmappedClass: some positions belong to no row of COREP but the total.
	UnmappedClass fault.Code = "unmapped_class"
	// DefaultHorizon: some positions were given the shortest liquidity horizon for want of another.
	DefaultHorizon fault.Code = "default_horizon"
	// LongStressPeriod: a given stress period is well over 12 months, which dilutes it.
	LongStressPeriod fault.Code = "long_stress_period"
)
