package volatility

import (
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
)

// Type names a family of variance equations.
type Type string

// The families.
const (
	// GARCH is h = omega + Σ alpha·e²₋ᵢ + Σ beta·h₋ᵢ.
	GARCH Type = "garch"
	// ARCH is GARCH without beta.
	ARCH Type = "arch"
	// GJR adds Σ gamma·e²₋ᵢ·1{e₋ᵢ<0} to GARCH.
	GJR Type = "gjr"
	// IGARCH is GARCH with Σ alpha + Σ beta = 1.
	IGARCH Type = "igarch"
	// EWMA is h = (1 − decay)·e²₋₁ + decay·h₋₁.
	EWMA Type = "ewma"
	// EGARCH is ln h = omega + Σ alpha·(|z₋ᵢ| − √(2/π)) + Σ gamma·z₋ᵢ + Σ beta·ln h₋ᵢ.
	EGARCH Type = "egarch"
	// APARCH is σ^delta = omega + Σ alpha·(|e₋ᵢ| − gamma·e₋ᵢ)^delta + Σ beta·σ₋ᵢ^delta, with σ = √h.
	APARCH Type = "aparch"
	// TGARCH is Zakoian's model: APARCH with delta = 1.
	TGARCH Type = "tgarch"
	// ConstantVariance is h = omega.
	ConstantVariance Type = "constant"
	// FIGARCH is (1 − beta·L)·h = omega + [1 − beta·L − (1 − phi·L)(1 − L)^d]·e², cut off at Truncation lags.
	FIGARCH Type = "figarch"
	// HARCH is h = omega + Σ alpha·(the mean of e² over each of Spans).
	HARCH Type = "harch"
	// Rolling is historical volatility: h is the mean of e² over Window.
	Rolling Type = "rolling"
	// Component is Engle and Lee's h = q + alpha·(e²₋₁ − q₋₁) + beta·(h₋₁ − q₋₁), about the permanent
	// q = omega + rho·q₋₁ + phi·(e²₋₁ − h₋₁).
	Component Type = "component"
	// MSGARCH is that of Haas, Mittnik and Paolella: a hidden Markov chain chooses among Regimes,
	// each a GARCH(1,1) that sees every residual.
	MSGARCH Type = "msgarch"
	// HAR is h = scale·E[RV], where the realized variance is RV = omega + Σ alpha·(its mean over each of
	// Spans) + an error. With Logs, ln RV takes the place of RV there.
	HAR Type = "har"
)

// family is a row of the table of variance equations.
type family struct {
	usual    Volatility // an order or option that is 0 here does not exist in the family
	equation equation
	takes    extras
}

// extras are the parts of a spec that not every family can have.
type extras int

const (
	highOrders extras = 1 << iota
	targeting
	varianceRegressors
	premium
	seasonality
	everything = highOrders | targeting | varianceRegressors | premium | seasonality
)

var dayWeekMonth = []int{1, 5, 22}

var families = []family{
	{Volatility{Type: GARCH, Arch: 1, Garch: 1}, quadratic{}, everything},
	{Volatility{Type: ARCH, Arch: 1}, quadratic{}, everything},
	{Volatility{Type: GJR, Arch: 1, Asym: 1, Garch: 1}, quadratic{}, everything},
	{Volatility{Type: IGARCH, Arch: 1, Garch: 1}, integrated{}, everything},
	{Volatility{Type: EWMA, Arch: 1, Garch: 1}, weighted{}, everything},
	{Volatility{Type: EGARCH, Arch: 1, Asym: 1, Garch: 1}, exponential{}, everything},
	{Volatility{Type: APARCH, Arch: 1, Asym: 1, Garch: 1}, power{}, everything},
	{Volatility{Type: TGARCH, Arch: 1, Asym: 1, Garch: 1}, power{delta: 1}, everything},
	{Volatility{Type: ConstantVariance}, quadratic{}, everything},
	{Volatility{Type: FIGARCH, Arch: 1, Garch: 1, Truncation: 1000}, fractional{}, varianceRegressors | seasonality},
	{Volatility{Type: HARCH, Spans: dayWeekMonth}, heterogeneous{}, varianceRegressors | seasonality},
	{Volatility{Type: Rolling, Window: 22}, movingAverage{}, seasonality},
	{Volatility{Type: Component, Arch: 1, Garch: 1}, component{}, seasonality},
	{Volatility{Type: MSGARCH, Arch: 1, Garch: 1, Regimes: 2}, markov{}, seasonality},
	{Volatility{Type: HAR, Spans: dayWeekMonth, Realized: "realized_variance"}, autoregression{}, 0},
}

// The equations are asked for these at run time, where a method that drifted would pass unseen.
var (
	_ = []shocks{quadratic{}, exponential{}, power{}}
	_ = []weigher{fractional{}, heterogeneous{}, movingAverage{}}
)

// Usual returns the family with its usual orders, 1 for each that it has, and its usual options.
// That is what the REST API fits when it is given the type alone. An unknown type is refused where
// the result is used.
func (t Type) Usual() Volatility {
	f, _ := findFamily(t)
	f.usual.Type = t
	f.usual.Spans = slices.Clone(f.usual.Spans)
	return f.usual
}

func findFamily(t Type) (family, error) {
	for _, f := range families {
		if f.usual.Type == t {
			return f, nil
		}
	}
	names := make([]Type, len(families))
	for i, f := range families {
		names[i] = f.usual.Type
	}
	return family{}, faults.CheckChoice("spec.volatility.type", t, names...)
}
