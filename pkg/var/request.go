package valueatrisk

import (
	"cmp"
	"math"

	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/volatility"
)

// Limits on a Request. Paths are bounded by volatility.MaxPaths and volatility.MaxPathSteps.
const (
	MaxConfidences = 100
	MaxHorizon     = 250
)

const (
	defaultTailFraction = 0.1
	maxTailFraction     = 0.4
)

// Request says which figures to compute. Only Confidence is always needed. An option that the
// method never uses is refused.
type Request struct {
	// Confidence lists at least one level, each above 0.5 and below 1.
	Confidence []float64
	// Horizon is the holding period, in periods of the data. 0 means 1.
	Horizon int
	// Method defaults to Parametric for one period or with SqrtTime, and else to MonteCarlo.
	Method Method
	// SqrtTime takes the loss over Horizon to be √Horizon times the loss over one period.
	SqrtTime bool

	// Value, if set, asks for amounts of money. It is the holding's worth or, with Absolute units,
	// the quantity held, and is negative for a short one.
	Value *float64
	// ExactRevaluation takes the gain on a Log return r as Value·(eʳ − 1), not Value·r.
	// For the other types of return the linear amount is exact already.
	ExactRevaluation bool
	// ExactAmounts asks for Figures.VaRAmountExact and CVaRAmountExact beside the amounts, wherever they exist. It
	// changes no other figure, and is never refused.
	ExactAmounts bool
	// Side defaults to that of the Value, and without one to Long.
	Side Side
	// Units are those of the returns, and have no default. They are needed for amounts, and to
	// compound simple returns.
	Units Units
	// ReturnType defaults to Log, or with Absolute units to Difference.
	ReturnType ReturnType

	// Paths and Seed serve a simulation, and default to 100,000 and 0. Seed is a pointer so that
	// one that had no use can be reported.
	Paths int
	Seed  *uint64
	// Window, if not 0, keeps only so many of the sample's last returns or residuals.
	Window int
	// TailFraction is the share of the residuals in each tail under EVT, at most 0.4. 0 means 0.1.
	TailFraction float64
	// Regressors hold the values to come of the model's regressors.
	Regressors []volatility.Regressor
	// ObservedLoss, if set, asks for Report.ScenariosAsBad. It is in the units of the returns, is
	// positive for a loss, and changes no figure.
	ObservedLoss *float64

	// Sample holds all the data that the model has seen. It is read only if NeedsSample.
	Sample volatility.Data
	// Runner spreads a simulation over workers. No figure depends on it.
	Runner volatility.Runner
}

// NeedsSample says whether Compute will read Sample.
func (r Request) NeedsSample() bool { return r.plan().method.readsSample }

// plan is a Request with its defaults filled in, and its method's row of the table. For a portfolio it is that of
// the portfolio's return.
type plan struct {
	Request
	method *method
}

// plan fills in the defaults. It checks nothing.
func (r Request) plan() plan {
	r.Horizon = cmp.Or(r.Horizon, 1)
	r.Method = r.Method.OrDefault(r.steps())
	if r.Value != nil {
		r.Side = cmp.Or(r.Side, sideOf(*r.Value))
	}
	r.Side = cmp.Or(r.Side, Long)
	if r.Units == Absolute {
		r.ReturnType = cmp.Or(r.ReturnType, Difference)
	}
	r.ReturnType = cmp.Or(r.ReturnType, Log)
	r.Paths = cmp.Or(r.Paths, scenario.DefaultPaths)
	r.TailFraction = cmp.Or(r.TailFraction, defaultTailFraction)
	return plan{r, r.Method.row()}
}

// steps is the number of periods that the method itself covers.
func (r *Request) steps() int {
	if r.SqrtTime {
		return 1
	}
	return r.Horizon
}

// timeScale turns a return over the steps into one over the horizon.
func (p *plan) timeScale() float64 {
	if p.SqrtTime {
		return math.Sqrt(float64(p.Horizon))
	}
	return 1
}

// simulated says that the scenarios are simulated paths.
func (p *plan) simulated() bool { return p.method.simulates(p.steps()) }

// byFormula says that the figures come from a lossDistribution, and not from scenarios.
func (p *plan) byFormula() bool { return p.method.formula != nil && !p.simulated() }

// simulation returns the size and the seed of the simulation, or nil if there is none.
func (p *plan) simulation() *Simulation {
	if !p.simulated() {
		return nil
	}
	simulation := &Simulation{Paths: p.Paths}
	if p.Seed != nil {
		simulation.Seed = *p.Seed
	}
	return simulation
}
