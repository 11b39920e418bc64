package volatility

import (
	"slices"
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

// Traits are what callers need to know of a family, so that none has to test for one by name.
type Traits struct {
	// Standalone says that the variance does not follow from the returns and one distribution of the
	// errors alone. Such a model cannot be a margin of a model of several series.
	Standalone bool
	// Logarithmic says that the equation is that of ln h, and linear in z. A regressor that is a
	// variance belongs there as its logarithm, and heavy tails make later variances infinite in the mean.
	Logarithmic bool
	// NoNewsImpact says that the variance does not respond to the returns, so that NewsImpact refuses.
	NoNewsImpact bool
	// FixedOrders says that the usual orders are part of the definition, and no choice for a search.
	FixedOrders bool
	// ReducesTo, if set, is the type that gives the same model at the same orders when Asym is 0.
	ReducesTo Type
}

// family is a row of the table of variance equations: all that the rest of the module knows of one.
type family struct {
	// usual has the type and its defaults. An order or option that is 0 here does not exist in the family.
	usual    Volatility
	equation equation
	takes    features
	traits   Traits
	// exactForecast says that a formula gives the expected variances whatever the parameters are.
	exactForecast bool
	// kernel says which vector kernels can evaluate its likelihood at low orders.
	kernel kernelSupport
	// checkOptions, if set, checks the values of the options that usual has.
	checkOptions func(v Volatility) error
	// size, if set, states what the cost and the memory follow, beyond the orders.
	size func(v Volatility) modelSize
}

// features are the parts of a spec that not every family can have.
type features int

const (
	highOrders features = 1 << iota // Arch or Garch above 1
	zeroOrders                      // Arch and Garch of 0, in a family without highOrders
	targeting
	varianceRegressors
	premium // Mean.InMean
	seasonality
	allFeatures = highOrders | targeting | varianceRegressors | premium | seasonality
)

// kernelSupport names the evaluators that can stand in for the general likelihood.
type kernelSupport int

const (
	noKernel     kernelSupport = iota
	gjrKernel                  // firstOrder, with the news of GJR
	egarchKernel               // firstOrder, with the news of EGARCH
	fusedKernel                // fused where it applies, and otherwise as gjrKernel
)

// dayWeekMonth are the usual Spans, in trading days.
var dayWeekMonth = []int{1, 5, 22}

// families is the table of variance equations. A new one is a file with its equation, a constant
// above and a row here. An option that no family has yet also needs its field in Volatility, in specKey,
// and in fillOptions and refuseOtherOptions.
var families = []family{
	{
		usual:         Volatility{Type: GARCH, Arch: 1, Garch: 1},
		equation:      garch{},
		takes:         allFeatures,
		exactForecast: true,
		kernel:        fusedKernel,
	},
	{
		usual:         Volatility{Type: ARCH, Arch: 1},
		equation:      garch{},
		takes:         allFeatures,
		traits:        Traits{ReducesTo: GARCH},
		exactForecast: true,
		kernel:        fusedKernel,
	},
	{
		usual:         Volatility{Type: GJR, Arch: 1, Asym: 1, Garch: 1},
		equation:      garch{},
		takes:         allFeatures,
		traits:        Traits{ReducesTo: GARCH},
		exactForecast: true,
		kernel:        fusedKernel,
	},
	{
		usual:         Volatility{Type: IGARCH, Arch: 1, Garch: 1},
		equation:      igarch{},
		takes:         allFeatures,
		exactForecast: true,
		kernel:        gjrKernel,
	},
	{
		usual:         Volatility{Type: EWMA, Arch: 1, Garch: 1},
		equation:      ewma{},
		takes:         allFeatures,
		traits:        Traits{FixedOrders: true},
		exactForecast: true,
		kernel:        gjrKernel,
	},
	{
		usual:    Volatility{Type: EGARCH, Arch: 1, Asym: 1, Garch: 1},
		equation: egarch{},
		takes:    allFeatures,
		traits:   Traits{Logarithmic: true},
		kernel:   egarchKernel,
	},
	{
		usual:    Volatility{Type: APARCH, Arch: 1, Asym: 1, Garch: 1},
		equation: aparch{},
		takes:    allFeatures,
	},
	{
		usual:    Volatility{Type: TGARCH, Arch: 1, Asym: 1, Garch: 1},
		equation: aparch{delta: 1},
		takes:    allFeatures,
	},
	{
		usual:         Volatility{Type: ConstantVariance},
		equation:      garch{},
		takes:         allFeatures,
		exactForecast: true,
		kernel:        fusedKernel,
	},
	{
		usual:        Volatility{Type: FIGARCH, Arch: 1, Garch: 1, Truncation: usualTruncation},
		equation:     figarch{},
		takes:        zeroOrders | varianceRegressors | seasonality,
		checkOptions: checkTruncation,
		size:         figarchSize,
	},
	{
		usual:        Volatility{Type: HARCH, Spans: dayWeekMonth},
		equation:     harch{},
		takes:        varianceRegressors | seasonality,
		checkOptions: checkSpans,
		size:         spansSize,
	},
	{
		usual:        Volatility{Type: Rolling, Window: 22},
		equation:     rolling{},
		takes:        seasonality,
		checkOptions: checkWindow,
		size:         rollingSize,
	},
	{
		usual:         Volatility{Type: Component, Arch: 1, Garch: 1},
		equation:      component{},
		takes:         seasonality,
		exactForecast: true,
	},
	{
		usual:         Volatility{Type: MSGARCH, Arch: 1, Garch: 1, Regimes: 2},
		equation:      msgarch{},
		takes:         seasonality,
		traits:        Traits{Standalone: true},
		exactForecast: true,
		checkOptions:  checkRegimes,
		size:          regimesSize,
	},
	{
		usual:        Volatility{Type: HAR, Spans: dayWeekMonth, Realized: "realized_variance"},
		equation:     har{},
		traits:       Traits{Standalone: true, NoNewsImpact: true},
		checkOptions: checkSpans,
		size:         spansSize,
	},
}

// Types returns all the families, GARCH first.
func Types() []Type {
	types := make([]Type, len(families))
	for i := range families {
		types[i] = families[i].usual.Type
	}
	return types
}

// Traits returns those of the family. An unknown or empty type has none.
func (t Type) Traits() Traits { return t.family().traits }

// Usual returns the family with its usual orders, 1 for each that it has, and its usual options.
// That is what the REST API fits when it is given the type alone. An unknown type is refused where
// the result is used.
func (t Type) Usual() Volatility {
	usual := t.family().usual
	usual.Type = t
	usual.Spans = slices.Clone(usual.Spans)
	return usual
}

// unknownFamily is the row of a type that is not in the table.
var unknownFamily family

// family returns the type's row, which must not be changed.
func (t Type) family() *family {
	for i := range families {
		if families[i].usual.Type == t {
			return &families[i]
		}
	}
	return &unknownFamily
}
