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

// findings are what the end of a fit learns that may call for a warning.
type findings struct {
	edges, unidentified []string
	nextVariance        float64
	invertible          bool
}

func (e *estimator) doubts(m *Model, found findings) []fault.Warning {
	warnings := doubtsAboutData(e.returns, e.summary)
	warn := func(code fault.Code, format string, args ...any) {
		warnings = append(warnings, fault.Warnf(code, format, args...))
	}
	if !m.Converged {
		warn(NotConverged, "the search ended at a point that is not an optimum, so do not rely on these figures. "+
			"Try lower orders or another distribution, and look for outliers and stale prices")
	}
	if len(found.edges) > 0 {
		warn(OnBoundary,
			"the optimum is on the edge of the feasible set: %s. A parameter on a bound has no standard error, "+
				"and those of the others take the edge as given%s", strings.Join(found.edges, "; "), adviceOnEdge(m))
	}
	if len(found.unidentified) > 0 {
		warn(NotIdentified,
			"the likelihood is flat in %s, so the data do not determine them and they have no standard errors. "+
				"A smaller model would fit as well", strings.Join(found.unidentified, ", "))
	}
	// The likelihood-ratio test at 1%, against a chi-square with a degree of freedom a parameter.
	if k := e.estimates(alphaGroup, varianceRegressorGroup); k > 0 && e.archGain < 10+2*float64(k) &&
		(e.archGain <= 0 || mathext.GammaIncRegComp(float64(k)/2, e.archGain) > 0.01) {
		warn(NoARCHEffect, "a constant variance fits about as well (the log-likelihoods differ by %.2f), "+
			"so the parameters of the variance mean little. Consider the type constant, or more data", e.archGain)
	}
	if !found.invertible {
		warn(NotInvertible,
			"the filter does not forget its starting variance on this sample, so small changes in the data "+
				"can move the estimates and forecasts far. Prefer gjr, or use more data")
	} else if e.switched == nil && e.astray != nil && e.astray.Value > m.LogLik+0.1 {
		warn(HigherUnstableRegion,
			"the likelihood rises %.1f higher, without reaching an optimum, where the filter is not invertible "+
				"and its forecasts are erratic. These estimates are the best optimum found. Prefer gjr, "+
				"or use more data",
			e.astray.Value-m.LogLik)
	}
	if name := e.cusp(m); name != "" {
		warn(RoughLikelihood,
			"with %s below 1 the likelihood has a cusp at every return, and so many optima of about the same "+
				"height. Standard errors are only a guide. Use a zero mean, or fix %[1]s", name)
	}
	if n := len(e.returns); n < 100 && len(e.axes) > 0 {
		warn(fault.ShortSample, "%d returns are few for this model: use 250 or more", n)
	}
	if size := e.sumOf(m, alphaGroup); size < 0 && e.Volatility.Type == EGARCH {
		warn(InvertedResponse,
			"the alphas sum to %.3g, so large shocks lower the variance. On new returns it can collapse "+
				"just as the risk rises. Prefer gjr, or use more data", size)
	}
	n := float64(len(e.returns))
	farthest := max(e.summary.Max-e.average, e.average-e.summary.Min)
	recent := doubtsAboutRecent(m.State.Recent)
	if share := farthest * farthest / (e.sampleVariance * (n - 1)); n >= 50 && share > 0.5 &&
		!faults.HasCode(recent, Outlier) {
		warn(Outlier, "one return makes up %.0f%% of the sample variance, and sways every estimate. Check it",
			100*share)
	}
	return append(append(warnings, recent...), doubtsAboutLevel(found.nextVariance, e.target)...)
}

func (f *form) sumOf(m *Model, g group) (sum float64) {
	for i, p := range f.parameters {
		if p.group == g {
			sum += m.Params[i].Value
		}
	}
	return sum
}

// doubtsAboutRecent judges the last standardized residuals, on which the forecast leans most.
func doubtsAboutRecent(z []float64) (warnings []fault.Warning) {
	largest, large := 0.0, 0
	for _, z := range z {
		largest = max(largest, math.Abs(z))
		if math.Abs(z) > 3 {
			large++
		}
	}
	if largest > 10 {
		warnings = append(warnings, fault.Warnf(Outlier,
			"a return near the end of the data was %.3g standard deviations from its forecast. Check it, "+
				"and that its units are the model's", largest))
	}
	const calmDays = 10
	switch last := z[max(len(z)-calmDays, 0):]; {
	case large >= 4:
		warnings = append(warnings,
			fault.Warnf(Miscalibrated, "%d of %d returns in a row were over 3 standard deviations from "+
				"their forecasts, so the model may understate the risk. Check their units, and refit", large, len(z)))
	case len(last) == calmDays && slices.Max(last)-slices.Min(last) < 0.08:
		warnings = append(warnings,
			fault.Warnf(Miscalibrated, "%d returns in a row varied by less than a tenth of their forecast "+
				"deviation. Check that they are in the model's units, and that the price is live", calmDays))
	}
	return warnings
}

func doubtsAboutLevel(nextVariance, sampleVariance float64) []fault.Warning {
	ratio := nextVariance / sampleVariance
	if ratio > 1e-3 && ratio < 1e3 {
		return nil
	}
	return []fault.Warning{fault.Warnf(ExtremeVariance, "the next variance is %.3g times that of the sample. "+
		"Look for outliers, stale prices, and returns or fixed parameters in other units", ratio)}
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

func adviceOnEdge(m *Model) string {
	if _, decays := m.HalfLife(); decays || m.Persistence < 0.5 || m.Spec.Volatility.Type == FIGARCH {
		return ""
	}
	return ". Shocks do not fade, so there is no long-run variance; a break in the data is a common cause"
}

// doubtsAboutData looks for series that are not returns, or not those of a traded price.
func doubtsAboutData(returns []float64, s kernel.Summary) (warnings []fault.Warning) {
	n := float64(len(returns))
	// Σ(Δr)² is about 2(1 − ρ) times the sum of squares, for the autocorrelation ρ.
	if wanders := s.Steps < 0.2*(s.Squares-s.Sum*s.Sum/n); n >= 20 && (s.Min > 0 || wanders) {
		warnings = append(warnings, fault.Warnf(LooksLikePrices,
			"the values are all positive or each close to the one before, as prices are. If they are prices, "+
				"send them as prices"))
	}
	if s.Repeats < 4 {
		return warnings
	}
	run := 0
	longest := 0
	zeros := 0
	for t, r := range returns {
		run++
		if t > 0 && r != returns[t-1] {
			run = 1
		}
		longest = max(longest, run)
		if r == 0 {
			zeros++
		}
	}
	if longest >= 10 || run >= 5 || float64(zeros) > 0.2*n {
		warnings = append(warnings, fault.Warnf(StalePrices,
			"the price seems pegged, untraded or filled in: %d of %d returns are zero, "+
				"and up to %d in a row are equal. "+
				"The model takes that for calm and may understate the risk. Drop those days, or use a traded proxy",
			zeros, len(returns), longest))
	}
	return warnings
}
