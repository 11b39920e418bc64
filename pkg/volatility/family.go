package volatility

import "slices"

// VarianceType names a family of variance equations.
type VarianceType string

// The families.
const (
	// GARCH is h = omega + Σ alpha·e²₋ᵢ + Σ beta·h₋ᵢ.
	GARCH VarianceType = "garch"
	// ARCH is GARCH without beta.
	ARCH VarianceType = "arch"
	// GJR adds Σ gamma·e²₋ᵢ·1{e₋ᵢ<0} to GARCH.
	GJR VarianceType = "gjr"
	// IGARCH is GARCH with Σ alpha + Σ beta = 1.
	IGARCH VarianceType = "igarch"
	// EWMA is h = (1 − decay)·e²₋₁ + decay·h₋₁.
	EWMA VarianceType = "ewma"
	// EGARCH is ln h = omega + Σ alpha·(|z₋ᵢ| − √(2/π)) + Σ gamma·z₋ᵢ + Σ beta·ln h₋ᵢ.
	EGARCH VarianceType = "egarch"
	// APARCH is σ^delta = omega + Σ alpha·(|e₋ᵢ| − gamma·e₋ᵢ)^delta + Σ beta·σ₋ᵢ^delta, with σ = √h.
	APARCH VarianceType = "aparch"
	// TGARCH is Zakoian's model: APARCH with delta = 1.
	TGARCH VarianceType = "tgarch"
	// ConstantVariance is h = omega.
	ConstantVariance VarianceType = "constant"
	// FIGARCH is (1 − beta·L)·h = omega + [1 − beta·L − (1 − phi·L)(1 − L)^d]·e², cut off at Truncation lags.
	FIGARCH VarianceType = "figarch"
	// HARCH is h = omega + Σ alpha·(the mean of e² over each of Spans).
	HARCH VarianceType = "harch"
	// Rolling is historical volatility: h is the mean of e² over Window.
	Rolling VarianceType = "rolling"
	// Component is Engle and Lee's h = q + alpha·(e²₋₁ − q₋₁) + beta·(h₋₁ − q₋₁), about the permanent
	// q = omega + rho·q₋₁ + phi·(e²₋₁ − h₋₁).
	Component VarianceType = "component"
	// MSGARCH is that of Haas, Mittnik and Paolella: a hidden Markov chain chooses among Regimes,
	// each a GARCH(1,1) that sees every residual.
	MSGARCH VarianceType = "msgarch"
	// HAR is h = scale·E[RV], where the realized variance is RV = omega + Σ alpha·(its mean over each of
	// Spans) + an error. With Logs, ln RV takes the place of RV there.
	HAR VarianceType = "har"
)

// family is a row of the table of variance equations.
type family struct {
	usual    Variance // an order or option that is 0 here does not exist in the family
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
	{Variance{Type: GARCH, Arch: 1, Garch: 1}, quadratic{}, everything},
	{Variance{Type: ARCH, Arch: 1}, quadratic{}, everything},
	{Variance{Type: GJR, Arch: 1, Asym: 1, Garch: 1}, quadratic{}, everything},
	{Variance{Type: IGARCH, Arch: 1, Garch: 1}, integrated{}, everything},
	{Variance{Type: EWMA, Arch: 1, Garch: 1}, weighted{}, everything},
	{Variance{Type: EGARCH, Arch: 1, Asym: 1, Garch: 1}, exponential{}, everything},
	{Variance{Type: APARCH, Arch: 1, Asym: 1, Garch: 1}, power{}, everything},
	{Variance{Type: TGARCH, Arch: 1, Asym: 1, Garch: 1}, power{delta: 1}, everything},
	{Variance{Type: ConstantVariance}, quadratic{}, everything},
	{Variance{Type: FIGARCH, Arch: 1, Garch: 1, Truncation: 1000}, fractional{}, varianceRegressors | seasonality},
	{Variance{Type: HARCH, Spans: dayWeekMonth}, heterogeneous{}, varianceRegressors | seasonality},
	{Variance{Type: Rolling, Window: 22}, movingAverage{}, seasonality},
	{Variance{Type: Component, Arch: 1, Garch: 1}, component{}, seasonality},
	{Variance{Type: MSGARCH, Arch: 1, Garch: 1, Regimes: 2}, markov{}, seasonality},
	{Variance{Type: HAR, Spans: dayWeekMonth, Realized: "realized_variance"}, autoregression{}, 0},
}

// NewVariance returns the family with its usual orders: 1 for each that it has, and its
// usual options.
func NewVariance(t VarianceType) (Variance, error) {
	f, err := findFamily(t)
	f.usual.Spans = slices.Clone(f.usual.Spans)
	return f.usual, err
}

func findFamily(t VarianceType) (family, error) {
	for _, f := range families {
		if f.usual.Type == t {
			return f, nil
		}
	}
	names := make([]VarianceType, len(families))
	for i, f := range families {
		names[i] = f.usual.Type
	}
	return family{}, checkChoice("spec.volatility.type", t, names...)
}
