package diagnostics

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/riskd/riskd/pkg/fault"
)

// Options set up Run. The zero value tests raw returns with default lags.
type Options struct {
	// CorrelogramLags defaults to 10·log₁₀ n, and at most n/4.
	CorrelogramLags int
	// LjungBoxLags defaults to 10, and at most n/5; but at least 5 more than any fitted terms.
	LjungBoxLags int
	// ARCHLMLags defaults to 5, and at most n/5.
	ARCHLMLags int
	ADF, KPSS  StationarityOptions
	// Fit, if not nil, says that the series holds the standardized residuals of this fit.
	Fit *Fit
}

// Fit is what the tests need to know of the model behind standardized residuals.
type Fit struct {
	// ARMATerms is the number of estimated AR and MA coefficients.
	ARMATerms int
	// VarianceTerms comes off the degrees of freedom of Ljung-Box on the squares. The number of
	// estimated lag coefficients of the variance errs towards rejecting, and 0 the other way.
	VarianceTerms int
	// Shocks are the residuals before they were standardized. See SignBias.
	Shocks []float64
	// CDF is that of the fitted unit-variance distribution.
	CDF func(z float64) float64
	// Probabilities take the place of CDF where the distribution changes from day to day. They are
	// each day's own CDF at its residual.
	Probabilities []float64
}

// Report is the whole battery for one series.
type Report struct {
	Moments Moments
	// Autocorrelations and AutocorrelationsSquared are the correlograms of x and x², or nil if skipped.
	Autocorrelations, AutocorrelationsSquared *Correlogram
	// Tests are in a fixed order, less those that were skipped.
	Tests []Test
	// Segments are the stretches between variance breaks, or nil if that test was skipped.
	Segments []Segment
	Skipped  []Skipped
	Warnings []fault.Warning
}

// Skipped is a test or correlogram that has no result for the series.
type Skipped struct {
	// Name is that of the test, "autocorrelations" or "autocorrelations_squared".
	Name   string
	Reason *fault.Error
}

// Run applies every test of one series to x. It fails only if x or an option is unusable
// for all of them, or ctx ends; a test that alone has no result is listed in Report.Skipped.
func Run(ctx context.Context, x []float64, options Options) (*Report, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s, err := newSample(returnsPath, x)
	if err != nil {
		return nil, err
	}
	b := battery{Options: options.withDefaults(len(x)), sample: s, residuals: s}
	if b.Fit == nil {
		// Returns less their mean are the residuals of a model of constant mean and variance.
		b.residuals, _ = standardize(s.z)
		b.shocks = b.residuals
	} else {
		b.shocks, err = s.withShocks(b.Fit.Shocks)
		if err != nil {
			return nil, err
		}
	}
	b.run(ctx)
	if b.err != nil {
		return nil, b.err
	}
	return &b.report, nil
}

func (o Options) check() error {
	arma, variance := o.fittedTerms()
	return cmp.Or(
		checkLags("correlogram_lags", o.CorrelogramLags, 0, maxLags),
		checkLags("ljung_box_lags", o.LjungBoxLags, 0, maxLags),
		checkLags("arch_lm_lags", o.ARCHLMLags, 0, maxRegressionLags),
		o.ADF.check("adf.lags", maxRegressionLags),
		o.KPSS.check("kpss.lags", maxLags),
		checkTerms("arma_terms", arma),
		checkTerms("variance_terms", variance),
	)
}

// fittedTerms returns what comes off the degrees of freedom of Ljung-Box, on the values and on their squares.
func (o Options) fittedTerms() (arma, variance int) {
	if o.Fit == nil {
		return 0, 0
	}
	return o.Fit.ARMATerms, o.Fit.VarianceTerms
}

// withDefaults fills in the lags for a series of n values.
func (o Options) withDefaults(n int) Options {
	ljungBox := min(10, n/5)
	arma, variance := o.fittedTerms()
	if arma+variance > 0 {
		ljungBox = min(max(ljungBox, arma+5, variance+5), maxLags)
	}
	o.LjungBoxLags = cmp.Or(o.LjungBoxLags, ljungBox)
	// The nudge keeps log₁₀ 1000 from rounding below 3.
	o.CorrelogramLags = cmp.Or(o.CorrelogramLags, min(int(10*math.Log10(float64(n))+1e-9), n/4))
	o.ARCHLMLags = cmp.Or(o.ARCHLMLags, min(5, n/5))
	return o
}

// battery gathers a Report.
type battery struct {
	Options
	sample            *sample
	residuals, shocks *sample // for the sign bias tests
	report            Report
	err               error // the context's, once it has ended
}

// run fills in the report, in the order of Report.Tests.
func (b *battery) run(ctx context.Context) {
	s := b.sample
	b.report.Moments = s.moments()
	b.warnOfSample()
	b.report.Autocorrelations = b.correlogram(ctx, "autocorrelations", s.z)
	squares, err := s.squares()
	if b.succeeded(err, "autocorrelations_squared") {
		b.report.AutocorrelationsSquared = b.correlogram(ctx, "autocorrelations_squared", squares)
	}

	b.report.Tests = append(b.report.Tests, b.report.Moments.jarqueBera())
	arma, variance := b.fittedTerms()
	b.add(nameLjungBox)(s.ljungBox(ctx, b.LjungBoxLags, arma))
	b.add(nameLjungBoxSquared)(s.ljungBoxSquared(ctx, b.LjungBoxLags, variance))
	b.add(nameARCHLM)(s.archLM(ctx, b.ARCHLMLags))
	b.add(nameADF)(s.adf(ctx, b.ADF))
	b.add(nameKPSS)(s.kpss(b.KPSS))
	biases, err := signBias(ctx, b.residuals, b.shocks)
	if b.succeeded(err, nameSignBias, nameNegativeSizeBias, namePositiveSizeBias, nameJointBias) {
		b.report.Tests = append(b.report.Tests, biases...)
	}
	if b.Fit != nil {
		b.add(nameKolmogorov)(b.testDistribution(ctx))
	}
	breaks, err := s.varianceBreaks(ctx)
	if b.succeeded(err, nameVarianceBreaks) {
		b.report.Tests = append(b.report.Tests, breaks.Test)
		b.report.Segments = breaks.Segments
		b.report.Warnings = append(b.report.Warnings, breaks.Warnings...)
	}
}

// testDistribution tests the residuals against the fit's CDF, or its Probabilities against the uniform distribution.
func (b *battery) testDistribution(ctx context.Context) (Test, error) {
	if b.Fit.Probabilities == nil {
		return b.sample.kolmogorovSmirnov(ctx, b.Fit.CDF)
	}
	u, err := newSample(fault.PathOf("probabilities"), b.Fit.Probabilities)
	if err != nil {
		return Test{}, err
	}
	return u.kolmogorovSmirnov(ctx, func(p float64) float64 { return p })
}

// correlogram returns that of z, or nil if it is skipped under the name.
func (b *battery) correlogram(ctx context.Context, name string, z []float64) *Correlogram {
	c, err := correlogram(ctx, z, b.CorrelogramLags)
	if b.succeeded(err, name) {
		return &c
	}
	return nil
}

// add returns a function that records the outcome of the named test, and so can take both its results.
func (b *battery) add(name string) func(Test, error) {
	return func(test Test, err error) {
		if b.succeeded(err, name) {
			b.report.Tests = append(b.report.Tests, test)
		}
	}
}

// succeeded reports whether err is nil, and otherwise records it against the names.
func (b *battery) succeeded(err error, names ...string) bool {
	if reason, ok := errors.AsType[*fault.Error](err); ok {
		for _, name := range names {
			b.report.Skipped = append(b.report.Skipped, Skipped{name, reason})
		}
	} else if err != nil {
		b.err = err
	}
	return err == nil
}

// warnOfSample warns of a series on which the tests say little.
func (b *battery) warnOfSample() {
	const largeSample = 100
	m := b.report.Moments
	if m.Observations < largeSample {
		b.report.Warnings = append(b.report.Warnings, fault.Warnf(fault.ShortSample,
			"with %d observations the p-values are rough and the tests weak: use at least %d",
			m.Observations, largeSample))
	}
	if math.Abs(m.Mean) > m.StdDev {
		b.report.Warnings = append(b.report.Warnings, fault.Warnf(LargeMean,
			"the mean, %.4g, outweighs the standard deviation, %.4g, so tests on the squares follow the level and "+
				"not the volatility: check that these are returns, or subtract the mean", m.Mean, m.StdDev))
	}
}
