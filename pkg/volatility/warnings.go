package volatility

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// warningList collects warnings in the order in which a model shows them.
type warningList []fault.Warning

func (w *warningList) add(code fault.Code, format string, args ...any) {
	*w = append(*w, fault.Warnf(code, format, args...))
}

// findings are what the end of a fit learns that may call for a warning.
type findings struct {
	x            []float64 // the optimum
	edges        []string  // of the feasible set, on which it lies
	unidentified []string  // the parameters in which the likelihood is flat
	nextVariance float64
}

// fitWarnings returns the warnings that any model may get.
func (e *estimator) fitWarnings(m *Model, found findings) []fault.Warning {
	warnings := dataWarnings(e.returns, e.summary)
	if !m.Converged {
		warnings.add(NotConverged, "the search ended at a point that is not an optimum, so do not rely on these "+
			"figures. Try lower orders or another distribution, and look for outliers and stale prices")
	}
	if len(found.edges) > 0 {
		warnings.add(OnBoundary,
			"the optimum is on the edge of the feasible set: %s. A parameter on a bound has no standard error, "+
				"and those of the others take the edge as given%s", strings.Join(found.edges, "; "), e.adviceOnEdge(m))
	}
	if len(found.unidentified) > 0 {
		warnings.add(NotIdentified,
			"the likelihood is flat in %s, so the data do not determine them and they have no standard errors. "+
				"A smaller model would fit as well", strings.Join(found.unidentified, ", "))
	}
	if e.noARCHEffect() {
		warnings.add(NoARCHEffect, "a constant variance fits about as well (the log-likelihoods differ by %.2f), "+
			"so the parameters of the variance mean little. Consider the type constant, or more data", e.archGain)
	}
	warnings = append(warnings, e.equation.filterWarnings(e, m, found.x)...)
	if name := e.cusp(m); name != "" {
		warnings.add(RoughLikelihood,
			"with %s below 1 the likelihood has a cusp at every return, and so many optima of about the same "+
				"height. Standard errors are only a guide. Use a zero mean, or fix %[1]s", name)
	}
	n := len(e.returns)
	if n < 100 && len(e.axes) > 0 {
		warnings.add(fault.ShortSample, "%d returns are few for this model: use 250 or more", n)
	}
	alphas := e.sumOfAlphas(m)
	if alphas < 0 && e.family.traits.Logarithmic {
		warnings.add(InvertedResponse,
			"the alphas sum to %.3g, so large shocks lower the variance. On new returns it can collapse "+
				"just as the risk rises. Prefer gjr, or use more data", alphas)
	}
	recent := recentWarnings(m.State.Recent)
	farthest := max(e.summary.Max-e.average, e.average-e.summary.Min)
	share := farthest * farthest / (e.sampleVariance * float64(n-1))
	if n >= 50 && share > 0.5 && !faults.HasCode(recent, Outlier) {
		warnings.add(Outlier, "one return makes up %.0f%% of the sample variance, and sways every estimate. Check it",
			100*share)
	}
	warnings = append(warnings, recent...)
	return append(warnings, levelWarnings(found.nextVariance, e.target)...)
}

// noARCHEffect is the likelihood-ratio test against a constant variance, at 1%, by a chi-square with a
// degree of freedom for each parameter.
func (e *estimator) noARCHEffect() bool {
	k := float64(e.estimates(alphaGroup, varianceRegressorGroup))
	inDoubt := k > 0 && e.archGain < 10+2*k // A larger lead passes for certain.
	return inDoubt && (e.archGain <= 0 || mathext.GammaIncRegComp(k/2, e.archGain) > 0.01)
}

func (l *layout) sumOfAlphas(m *Model) (sum float64) {
	for i, p := range l.parameters {
		if p.group == alphaGroup {
			sum += m.Params[i].Value
		}
	}
	return sum
}

// adviceOnEdge returns a further sentence if the persistence is at its cap.
func (l *layout) adviceOnEdge(m *Model) string {
	if m.stationary() || m.Persistence < 0.5 || l.hyperbolic {
		return ""
	}
	return ". Shocks do not fade, so there is no long-run variance; a break in the data is a common cause"
}

// cusp names the power, if any, under which each residual of zero is an optimum of the mean.
func (e *estimator) cusp(m *Model) string {
	if e.estimates(muGroup, meanRegressorGroup) == 0 {
		return ""
	}
	for i, p := range e.parameters {
		if m.Params[i].Value < 1 && (p.group == deltaGroup || p.group == shapeGroup && e.follows(dist.GED)) {
			return p.name
		}
	}
	return ""
}

// recentWarnings judges the last standardized residuals, on which the forecast leans most.
func recentWarnings(standardized []float64) (warnings warningList) {
	largest := 0.0
	large := 0
	for _, z := range standardized {
		largest = max(largest, math.Abs(z))
		if math.Abs(z) > 3 {
			large++
		}
	}
	if largest > 10 {
		warnings.add(Outlier, "a return near the end of the data was %.3g standard deviations from its forecast. "+
			"Check it, and that its units are the model's", largest)
	}
	const calmDays = 10
	last := standardized[max(len(standardized)-calmDays, 0):]
	switch {
	case large >= 4:
		warnings.add(Miscalibrated, "%d of %d returns in a row were over 3 standard deviations from their forecasts, "+
			"so the model may understate the risk. Check their units, and refit", large, len(standardized))
	case len(last) == calmDays && slices.Max(last)-slices.Min(last) < 0.08:
		warnings.add(Miscalibrated, "%d returns in a row varied by less than a tenth of their forecast deviation. "+
			"Check that they are in the model's units, and that the price is live", calmDays)
	}
	return warnings
}

// levelWarnings judges the next variance against that of the sample.
func levelWarnings(nextVariance, sampleVariance float64) (warnings warningList) {
	ratio := nextVariance / sampleVariance
	if !(ratio > 1e-3 && ratio < 1e3) {
		warnings.add(ExtremeVariance, "the next variance is %.3g times that of the sample. "+
			"Look for outliers, stale prices, and returns or fixed parameters in other units", ratio)
	}
	return warnings
}

// dataWarnings looks for series that are not returns, or not those of a traded price.
func dataWarnings(returns []float64, s kernel.Summary) (warnings warningList) {
	n := float64(len(returns))
	// Σ(Δr)² is about 2(1 − ρ) times the sum of squares, for the autocorrelation ρ.
	wanders := s.Steps < 0.2*(s.Squares-s.Sum*s.Sum/n)
	if n >= 20 && (s.Min > 0 || wanders) {
		warnings.add(LooksLikePrices, "the values are all positive or each close to the one before, as prices are. "+
			"If they are prices, send them as prices")
	}
	if s.Repeats < 4 {
		return warnings
	}
	var run, longestRun, zeros int // A run is one of equal returns.
	for t, r := range returns {
		run++
		if t > 0 && r != returns[t-1] {
			run = 1
		}
		longestRun = max(longestRun, run)
		if r == 0 {
			zeros++
		}
	}
	if longestRun >= 10 || run >= 5 || float64(zeros) > 0.2*n {
		warnings.add(StalePrices, "the price seems pegged, untraded or filled in: %d of %d returns are zero, and up "+
			"to %d in a row are equal. The model takes that for calm and may understate the risk. "+
			"Drop those days, or use a traded proxy", zeros, len(returns), longestRun)
	}
	return warnings
}
