package valueatrisk

import (
	"cmp"
	"math"
	"time"

	"github.com/riskd/riskd/pkg/volatility"
)

// Limits on a Request. Paths are bounded by volatility.MaxPaths and volatility.MaxPathSteps.
const (
	MaxConfidences = 100
	MaxHorizon     = 250
)

const (
	defaultPaths        = 100_000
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
func (r Request) NeedsSample() bool { return r.withDefaults().method().sample }

// Cost guesses the time that a valid request takes on one core, for a model that has seen so many
// observations. It is right to within a few times, and meant for schedulers.
func (r Request) Cost(observations int) time.Duration {
	r = r.withDefaults()
	levels, days := float64(len(r.Confidence)), float64(observations)
	nanoseconds := 5e3 + 3e3*levels
	if r.revalues() {
		nanoseconds += 300e3 * levels
	}
	if r.method().sample {
		nanoseconds += 40 * days
	}
	if r.Method == EVT {
		nanoseconds += 2e3 * r.TailFraction * days
	}
	if r.simulated() {
		nanoseconds += 20 * float64(r.Paths) * float64(r.steps()+1)
	}
	return time.Duration(nanoseconds)
}

func (r Request) withDefaults() Request {
	r.Horizon = cmp.Or(r.Horizon, 1)
	if r.steps() > 1 {
		r.Method = cmp.Or(r.Method, MonteCarlo)
	}
	r.Method = cmp.Or(r.Method, Parametric)
	if r.Value != nil {
		r.Side = cmp.Or(r.Side, sideOf(*r.Value))
	}
	r.Side = cmp.Or(r.Side, Long)
	if r.Units == Absolute {
		r.ReturnType = cmp.Or(r.ReturnType, Difference)
	}
	r.ReturnType = cmp.Or(r.ReturnType, Log)
	r.Paths = cmp.Or(r.Paths, defaultPaths)
	r.TailFraction = cmp.Or(r.TailFraction, defaultTailFraction)
	return r
}

// The methods below hold once the defaults are filled in.

func (r Request) method() method  { return lookup(r.Method) }
func (r Request) simulated() bool { return r.method().simulates(r.steps()) }

func (r Request) seed() uint64 {
	if r.Seed == nil {
		return 0
	}
	return *r.Seed
}

// steps is the number of periods that the method itself covers.
func (r Request) steps() int {
	if r.SqrtTime {
		return 1
	}
	return r.Horizon
}

// lossPerReturn turns a return over the method's steps into a loss over the horizon.
func (r Request) lossPerReturn() float64 {
	if r.SqrtTime {
		return r.Side.sign() * math.Sqrt(float64(r.Horizon))
	}
	return r.Side.sign()
}
