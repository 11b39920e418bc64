// Package diagnostics tests returns before a fit and standardized residuals after one.
//
// Run gives the whole battery for one series; each test can also be called alone. Series are
// oldest first and are never modified. Every figure is finite: input that has no result gets a
// *fault.Error. The formulas are in docs/diagnostics.md.
//
// It knows no model: of riskd it may import only pkg/fault, internal/num and internal/base.
package diagnostics

import "github.com/riskd/riskd/pkg/fault"

// Codes that this package adds to those of package fault.
const (
	// LargeMean warns that the squares follow the level of the series, not its volatility.
	LargeMean fault.Code = "large_mean"
	// BreaksAmidClustering warns that variance breaks may be swings of persistent volatility.
	BreaksAmidClustering fault.Code = "breaks_amid_clustering"
	// BreaksUnsettled warns that the search for variance breaks stopped at one of its limits.
	BreaksUnsettled fault.Code = "breaks_unsettled"
	// BreaksNotSupported warns that more breaks were asked for than the criterion chooses.
	BreaksNotSupported fault.Code = "breaks_not_supported"
)

// Limits on input.
const (
	minObservations   = 8
	maxObservations   = 1_000_000
	maxMagnitude      = 1e100
	maxLags           = 1000 // where the work grows with the lags at most
	maxRegressionLags = 100  // where it grows with their square
)

// significance is the level at which conclusions are worded and breaks are accepted.
const significance = 0.05

// returnsPath is what errors call the series of a test.
var returnsPath = fault.PathOf("data.returns")

// Test is the outcome of one hypothesis test.
type Test struct {
	// Name is stable and meant for programs, such as "ljung_box".
	Name      string
	Statistic float64
	// PValue is the chance, under the null hypothesis, of a statistic at least as extreme.
	PValue float64
	// Lags is the number of lags used, or 0 for a test that has none.
	Lags int
	// DF is the degrees of freedom of a χ² or t statistic, or of the denominator of an F
	// statistic. It is 0 for other distributions.
	DF int
	// Conclusion is one sentence that reads the p-value at the 5% level.
	Conclusion string
}

// Names of the tests.
const (
	nameJarqueBera       = "jarque_bera"
	nameLjungBox         = "ljung_box"
	nameLjungBoxSquared  = "ljung_box_squared"
	nameARCHLM           = "arch_lm"
	nameADF              = "adf"
	nameKPSS             = "kpss"
	nameSignBias         = "sign_bias"
	nameNegativeSizeBias = "negative_size_bias"
	namePositiveSizeBias = "positive_size_bias"
	nameJointBias        = "joint_bias"
	nameKolmogorov       = "kolmogorov_smirnov"
	nameVarianceBreaks   = "variance_breaks"
	nameGranger          = "granger"
)

// withConclusion returns the test with one of two sentences, by whether its null hypothesis is rejected.
func (t Test) withConclusion(rejected, kept string) Test {
	t.Conclusion = kept
	if t.PValue < significance {
		t.Conclusion = rejected
	}
	return t
}

// checkLags refuses a count of lags outside lowest to highest.
func checkLags(field string, lags, lowest, highest int) error {
	if lags < lowest {
		return fault.Errorf(fault.InvalidValue, field, "must be at least %d, not %d", lowest, lags)
	}
	if lags > highest {
		return fault.Errorf(fault.LimitExceeded, field, "the limit is %d lags, not %d", highest, lags)
	}
	return nil
}

// checkLength refuses n observations if what, the subject of the message, needs more.
func checkLength(what string, n, needed int) error {
	if n < needed {
		return fault.Errorf(fault.TooFewObservations, "data",
			"%s needs at least %d observations, not %d", what, needed, n)
	}
	return nil
}
