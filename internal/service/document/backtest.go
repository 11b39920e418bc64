package document

import (
	"time"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Backtest is the report on a rolling backtest. Its two parts are one flat object in JSON.
type Backtest struct {
	BacktestRun
	Evaluation
}

// BacktestRun says what was forecast and how, with every default filled in.
type BacktestRun struct {
	ID        string          `json:"id"`
	CreatedAt time.Time       `json:"created_at"`
	Data      returns.Summary `json:"data"`
	Spec      Spec            `json:"spec,omitzero"`
	// Weights are those of several series, and Side that of one.
	Weights   ordered.Members[float64] `json:"weights,omitzero"`
	Side      valueatrisk.Side         `json:"side,omitzero"`
	Value     *float64                 `json:"value,omitzero"`
	Portfolio PortfolioIdentity        `json:"portfolio,omitzero"`

	Window         int                `json:"window"`
	Expanding      bool               `json:"expanding"`
	SinceLastBreak bool               `json:"since_last_break,omitzero"`
	RefitEvery     int                `json:"refit_every"`
	Horizon        int                `json:"horizon"`
	Method         valueatrisk.Method `json:"method"`
	SqrtTime       bool               `json:"sqrt_time,omitzero"`
	Paths          int                `json:"paths,omitzero"`
	TailFraction   float64            `json:"tail_fraction,omitzero"`

	Refits           int          `json:"refits"`
	FailedRefitCount int          `json:"failed_refit_count"`
	FailedRefits     []FailedDays `json:"failed_refits,omitzero"`
	// Gaps are the days without a forecast.
	Gaps             []FailedDays      `json:"gaps,omitzero"`
	ForecastWarnings []ForecastWarning `json:"forecast_warnings"`
	Build            Build             `json:"build"`
}

// Reason says why a figure is absent or doubtful.
type Reason struct {
	Code    fault.Code `json:"code"`
	Message string     `json:"message"`
}

// DaySpan is a run of a backtest's days, counted from 0, with both ends included.
type DaySpan struct {
	FirstDay  int    `json:"first_day"`
	LastDay   int    `json:"last_day"`
	FirstDate string `json:"first_date,omitzero"`
	LastDate  string `json:"last_date,omitzero"`
}

// FailedDays lack a refit or a forecast. CarriedDay is that of the older fit which stood in, if one did.
type FailedDays struct {
	DaySpan
	Reason
	CarriedDay  *int   `json:"carried_day,omitzero"`
	CarriedDate string `json:"carried_date,omitzero"`
}

// ForecastWarning is a warning that the forecasts of so many Days had.
type ForecastWarning struct {
	Reason
	Days int `json:"days"`
	DaySpan
}

// Evaluation reports a backtest.Evaluation, with the dates of its days.
type Evaluation struct {
	Days        int                     `json:"days"`
	FirstDate   string                  `json:"first_date,omitzero"`
	LastDate    string                  `json:"last_date,omitzero"`
	Results     []BacktestResult        `json:"results"`
	QLIKE       *float64                `json:"qlike"`
	RMSE        *float64                `json:"rmse"`
	Desk        *backtest.Desk          `json:"desk,omitzero"`
	Attribution *backtest.Attribution   `json:"attribution,omitzero"`
	Seed        uint64                  `json:"seed"`
	Skipped     ordered.Members[Reason] `json:"skipped"`
	Warnings    []fault.Warning         `json:"warnings"`
}

// BacktestResult has the tests at one confidence.
type BacktestResult struct {
	Confidence       float64                 `json:"confidence"`
	Observations     int                     `json:"observations"`
	Breaches         int                     `json:"breaches"`
	ExpectedBreaches float64                 `json:"expected_breaches"`
	Tested           int                     `json:"tested"`
	Tests            backtest.Tests          `json:"tests"`
	TrafficLight     backtest.TrafficLight   `json:"traffic_light"`
	LastYear         *backtest.TrafficLight  `json:"last_year,omitzero"`
	QuantileLoss     *float64                `json:"quantile_loss"`
	FZ0Loss          *float64                `json:"fz0_loss"`
	BreachDays       []int                   `json:"breach_days,omitzero"`
	BreachDates      []string                `json:"breach_dates,omitzero"`
	MissingDays      []int                   `json:"missing_days,omitzero"`
	MissingDates     []string                `json:"missing_dates,omitzero"`
	Skipped          ordered.Members[Reason] `json:"skipped"`
}

// BacktestSeries has the forecast and the outcome of each day.
type BacktestSeries struct {
	ID string `json:"id"`
	// FirstIndex is the place of the first day among the returns.
	FirstIndex int          `json:"first_index"`
	Units      market.Units `json:"units,omitzero"`
	Horizon    int          `json:"horizon"`
	// Dates are the first days that the forecasts are for, and AsOf the last that they had seen.
	Dates      []string        `json:"dates,omitzero"`
	AsOf       []string        `json:"as_of,omitzero"`
	Outcomes   backtest.Column `json:"outcomes"`
	Mean       backtest.Column `json:"mean"`
	Volatility backtest.Column `json:"volatility"`
	CDF        backtest.Column `json:"cdf"`
	Levels     []BacktestLevel `json:"levels"`
	Warnings   []fault.Warning `json:"warnings"`
}

// BacktestLevel has each day's figures at one confidence.
type BacktestLevel struct {
	Confidence float64         `json:"confidence"`
	VaR        backtest.Column `json:"var"`
	CVaR       backtest.Column `json:"cvar"`
	BreachDays []int           `json:"breach_days"`
}
