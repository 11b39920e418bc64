package regulatory

import (
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
)

// Result is that of one portfolio. It has either a Failure or a Report, and survives JSON exactly.
type Result struct {
	Name    string   `json:"name"`
	Failure *Failure `json:"failure,omitzero"`
	Report  *Report  `json:"report,omitzero"`
	// History goes with a Report, and is most of the size. The next batch, the daily export and
	// the review need it. Join and the other exports do not, so it may be stored apart.
	History *History `json:"history,omitzero"`
	// Digest is the SHA-256 of all the above.
	Digest string `json:"sha256"`
}

// Report holds a portfolio's figures.
type Report struct {
	Total Figures `json:"total"`
	// Classes are each class alone, under the portfolio's stress period and multiplier. They include
	// those that were held only on earlier days of the 60.
	Classes []ClassFigures `json:"classes"`

	StressPeriod StressPeriod         `json:"stress_period"`
	Backtest     Backtest             `json:"backtest"`
	Fund         *Fund                `json:"fund,omitzero"`
	VaRLimit     *portfolio.LimitTest `json:"var_limit,omitzero"`
	Provenance   Provenance           `json:"provenance"`

	Findings []Finding       `json:"findings,omitempty"`
	Warnings []fault.Warning `json:"warnings,omitempty"`
}

// Measure is one figure by the model and by equally weighted history. Used follows the Basis.
type Measure struct {
	Model      float64 `json:"model"`
	Historical float64 `json:"historical"`
	Used       float64 `json:"used"`
	// StdError is that of a simulated Model.
	StdError float64 `json:"std_error,omitzero"`
}

// Figures are those of a portfolio or a class.
type Figures struct {
	// OneDay is the 99% VaR, and TenDay √10 times that, on which capital rests.
	OneDay Measure `json:"var_1d"`
	TenDay Measure `json:"var_10d"`
	// TenDayDirect checks that scaling. It is the 99% VaR of simulated and of overlapping ten-day returns.
	TenDayDirect Measure `json:"var_10d_direct"`
	// Stressed is √10 times the one-day 99% VaR of the stress period.
	Stressed float64 `json:"stressed_var_10d"`
	// Shortfall is the 97.5% expected shortfall of ten-day returns, and Liquidity the same with
	// liquidity horizons. StressedLiquidity is that of the stress period.
	Shortfall         Measure         `json:"es_10d"`
	Liquidity         Measure         `json:"es_liquidity_adjusted"`
	StressedLiquidity float64         `json:"stressed_es_liquidity_adjusted"`
	Capital           basel25.Capital `json:"capital"`
}

// ClassFigures are those of one asset class, whose backtest is on hypothetical P&L alone.
type ClassFigures struct {
	Class portfolio.Class `json:"class"`
	Figures
	Breaches int           `json:"breaches"`
	Zone     backtest.Zone `json:"zone"`
}

// StressPeriod is the one that was used.
type StressPeriod struct {
	Period
	Days int `json:"days"`
	// Found says that it was searched for, and not given.
	Found bool `json:"found"`
}

// Backtest covers the 250 days up to the as-of date. From is the first of them that the data have.
type Backtest struct {
	Period
	// Hypothetical counts against the VaR that was used, and Actual against the VaR as it was first
	// given. Actual is nil without actual P&L.
	Hypothetical Count  `json:"hypothetical"`
	Actual       *Count `json:"actual,omitzero"`
	// Breaches is the larger count at 99%, and Breaches975 that at 97.5%.
	Breaches    int `json:"breaches"`
	Breaches975 int `json:"breaches_97_5"`
	// ModelBreaches and HistoricalBreaches count hypothetical P&L against each 99% VaR alone.
	ModelBreaches      int `json:"model_breaches"`
	HistoricalBreaches int `json:"historical_breaches"`

	// Zone, PlusFactor and FRTBMultiplier are the supervisory table's row for Breaches.
	Zone           backtest.Zone `json:"zone"`
	PlusFactor     float64       `json:"plus_factor"`
	FRTBMultiplier float64       `json:"frtb_multiplier"`
	// DeskPassed says that Breaches is at most 12, and Breaches975 at most 30.
	DeskPassed bool `json:"desk_passed"`
}

// Count is of breaches. At99 and At975 include the Missing days, which lack a VaR or a P&L.
type Count struct {
	At99    int `json:"at_99"`
	At975   int `json:"at_97_5"`
	Missing int `json:"missing"`
	// Days are those tested: 250, less any before the first actual P&L that was ever given.
	Days int `json:"days"`
}

// Fund holds the 99% 20-day VaR, whose historical part rests on Days days.
type Fund struct {
	Rule         funds.Rule `json:"rule"`
	Days         int        `json:"days"`
	VaR          Measure    `json:"var_20d"`
	ReferenceVaR *Measure   `json:"reference_var_20d,omitzero"`
	funds.Verdict
}

// Source says where the VaR of earlier days came from.
type Source string

// The sources.
const (
	EarlierBatches Source = "earlier_batches"
	Recomputed     Source = "recomputed"
	Mixed          Source = "mixed"
)

// Provenance accounts for the 250 days before the as-of date.
type Provenance struct {
	Source Source `json:"source"`
	// Each day's VaR was recorded by a batch, recomputed on today's positions, or is missing.
	RecordedDays   int `json:"recorded_days"`
	RecomputedDays int `json:"recomputed_days"`
	MissingDays    int `json:"missing_days"`
	// LookAhead says that a recomputed figure rests on returns of later days.
	LookAhead bool `json:"look_ahead"`
	// Earlier is the SHA-256 of the History that the batch was given.
	Earlier string `json:"earlier_sha256,omitzero"`
	// Message says all this in words.
	Message string `json:"message"`
}

// FindingType is spelt as the type of a stored event.
type FindingType string

// The types of finding.
const (
	VaRBreach   FindingType = "var_breach"
	LimitBreach FindingType = "limit_breach"
)

// The rules of findings. These words are stored.
const (
	// RuleHypothetical and RuleActual are those of a VaRBreach, which sets a loss against the VaR.
	RuleHypothetical = "hypothetical"
	RuleActual       = "actual"
	// RuleVaRLimit sets a VaR against the portfolio's own limit.
	RuleVaRLimit = "var_limit"
	// RuleFundAbsolute and RuleFundRelative set the ratios of a funds.Verdict against their limits.
	RuleFundAbsolute = "fund_absolute"
	RuleFundRelative = "fund_relative"
	// RuleDesk99 and RuleDesk975 set a count of breaches against the most that FRTB allows a desk.
	RuleDesk99  = "desk_99"
	RuleDesk975 = "desk_97_5"
)

// Finding is a breach that no earlier batch could have seen, or a limit that is exceeded on the as-of date.
type Finding struct {
	Type      FindingType `json:"type"`
	Portfolio string      `json:"portfolio"`
	Date      string      `json:"date"`
	// Rule is one of the Rule constants, which say what Value and Limit are.
	Rule    string  `json:"rule"`
	Value   float64 `json:"value"`
	Limit   float64 `json:"limit"`
	Message string  `json:"message"`
}
