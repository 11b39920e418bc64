package volatility

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// regression is the least-squares step of HAR, on the days that have a whole longest span before them.
type regression struct {
	// places are those in θ of the estimated coefficients, and columns their regressors.
	places    []int
	columns   [][]float64
	residuals []float64
	inverse   []float64 // of X′X
}

// presolve sets the values of omega, the alphas and sigma.
func (autoregression) presolve(c *coordinates) error {
	spans := c.Volatility.Spans
	first := c.find("omega")
	longest := spans[len(spans)-1]
	field := member("data.regressors", c.Volatility.Realized)
	if least := longest + 5*(len(spans)+2); len(c.returns) < least &&
		slices.ContainsFunc(c.parameters, func(p parameter) bool { return p.preset }) {
		return fault.Errorf(fault.TooFewObservations, "data.returns",
			"this model needs a minimum of %d days, and there are %d", least, len(c.returns))
	}
	values := (&cascade{logs: c.Volatility.Logs}).transformed(c.realized)
	observed := values[min(longest, len(values)):]
	r := &regression{residuals: slices.Clone(observed)}
	for j := range len(spans) + 1 {
		column := make([]float64, len(observed))
		if j == 0 {
			column = slices.Repeat([]float64{1}, len(observed))
		} else if len(observed) > 0 {
			new(kernel.Correlator).Correlate(column, values[longest-spans[j-1]:],
				slices.Repeat([]float64{1 / float64(spans[j-1])}, spans[j-1]))
		}
		if p := c.parameters[first+j]; p.preset {
			r.places = append(r.places, first+j)
			r.columns = append(r.columns, column)
		} else {
			kernel.Mix(r.residuals, 1, r.residuals, -p.value, column)
		}
	}
	if !r.solve(c.values) {
		return fault.Errorf(fault.ConstantSeries, field,
			"the realized variance is constant, or repeats itself so that its means cannot be told apart")
	}
	c.regression = r
	if c.parameters[c.find("sigma")].preset {
		c.values[c.find("sigma")] = r.logDeviation(c, observed)
	}
	return nil
}

// solve writes the coefficients into θ, and turns the residuals into those of the fit.
func (r *regression) solve(theta []float64) bool {
	k := len(r.columns)
	sizes := make([]float64, k)
	products := make([]float64, k)
	r.inverse = make([]float64, k*k)
	for i, a := range r.columns {
		sizes[i], products[i] = math.Sqrt(kernel.Dot(a, a)), kernel.Dot(a, r.residuals)
		for j, b := range r.columns[:i+1] {
			r.inverse[i*k+j] = kernel.Dot(a, b) / (sizes[i] * sizes[j])
			r.inverse[j*k+i] = r.inverse[i*k+j]
		}
	}
	if !sweep(r.inverse, k, 1e11) {
		return false
	}
	for i, place := range r.places {
		for j := range k {
			r.inverse[i*k+j] /= sizes[i] * sizes[j]
		}
		theta[place] = kernel.Dot(products, r.inverse[i*k:])
		kernel.Mix(r.residuals, 1, r.residuals, -theta[place], r.columns[i])
	}
	return true
}

// logDeviation returns the standard deviation of ln RV less ln of its forecast.
func (r *regression) logDeviation(c *coordinates, observed []float64) float64 {
	if c.Volatility.Logs {
		return math.Sqrt(kernel.Dot(r.residuals, r.residuals) / float64(len(observed)-len(r.columns)))
	}
	var logs []float64
	for t, value := range observed {
		if forecast := value - r.residuals[t]; forecast > 0 {
			logs = append(logs, math.Log(value/forecast))
		}
	}
	return stat.StdDev(logs, nil)
}

// covariance is Newey and West's under Robust, with Bartlett weights on ⌊4(T/100)^(2/9)⌋ lags, and
// otherwise the classical one.
func (r *regression) covariance(inference Inference) []float64 {
	n, k := len(r.residuals), len(r.columns)
	middle := make([]float64, k*k)
	if inference != Robust {
		kernel.Mix(middle, kernel.Dot(r.residuals, r.residuals)/float64(n-k), r.inverse, 0, r.inverse)
		return middle
	}
	scores := lists.Cut(make([]float64, k*n), n)
	lags := int(4 * math.Pow(float64(n)/100, 2.0/9))
	for i, column := range r.columns {
		kernel.Combine(scores[i], 1, column, r.residuals, 0, column)
		for j, other := range scores[:i+1] {
			sum := kernel.Dot(scores[i], other)
			for lag := 1; lag <= lags; lag++ {
				sum += (1 - float64(lag)/float64(lags+1)) * (kernel.Dot(scores[i][lag:], other) +
					kernel.Dot(other[lag:], scores[i]))
			}
			middle[i*k+j], middle[j*k+i] = sum, sum
		}
	}
	return sandwich(lists.Cut(r.inverse, k), middle)
}

func (autoregression) conclude(
	ctx context.Context, e *estimator, m *Model, best *optimize.Result,
) (warnings []fault.Warning) {
	if r := e.regression; m.Inference != NoInference && len(r.places) > 0 {
		covariance := r.covariance(m.Inference)
		for i, a := range r.places {
			for j, b := range r.places {
				m.ParamCovariance[a][b] = covariance[i*len(r.places)+j]
			}
			m.Params[a].StdError = math.Sqrt(m.ParamCovariance[a][a])
		}
	}
	p := newProcess(e.form, e.theta(best.X, false), kink{})
	d, floored := p.dynamics.(*cascade), 0
	count := func(_ int, memory []float64) {
		if !d.logs && d.line(memory) < d.floor(memory) {
			floored++
		}
	}
	if o, err := e.open(ctx, p, p.constants(), 0); err == nil {
		p.filter(o.memory, o.held, e.returns, &e.regressors, track{nil, e.residuals, e.states, count})
		count(0, o.state)
	}
	if floored > 0 {
		warnings = append(warnings,
			fault.Warnf(FlooredForecast, "on %d days the equation gave less than a tenth of the recent mean of the "+
				"realized variance, and that tenth took its place. Fit it in logs", floored))
	}
	if m.Persistence >= 1 {
		warnings = append(warnings,
			fault.Warnf(NotStationary, "the alphas sum to %.4g, so forecasts grow without end. "+
				"Fit it in logs, or use more data", m.Persistence))
	}
	if d.scale < 0.2 || d.scale > 5 {
		warnings = append(warnings,
			fault.Warnf(ScaleMismatch, "the returns' variance is %.3g times the realized one. The scale makes up for "+
				"that, but check that the column holds variances, not volatilities, of the same days", d.scale))
	}
	return warnings
}
