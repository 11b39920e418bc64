package volatility

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// harRegression is the least-squares step of HAR, on the days that have a whole longest span before them.
type harRegression struct {
	// places are those in θ of the estimated coefficients, and columns their regressors.
	places    []int
	columns   [][]float64
	residuals []float64
	inverse   []float64 // of X′X
}

// presolve sets the values of omega, the alphas and sigma, and the unit of scale.
func (har) presolve(c *coordinates) error {
	spans := c.Volatility.Spans
	longest := spans[len(spans)-1]
	least := longest + 5*(len(spans)+2)
	if len(c.returns) < least && slices.ContainsFunc(c.parameters, func(p parameter) bool { return p.preset }) {
		return fault.Errorf(fault.TooFewObservations, "data.returns",
			"this model needs a minimum of %d days, and there are %d", least, len(c.returns))
	}
	values := logsIf(c.Volatility.Logs, c.realized)
	observed := values[min(longest, len(values)):]
	r := &harRegression{residuals: slices.Clone(observed)}
	for j, column := range harColumns(values, spans) {
		place := c.find("omega") + j
		if c.parameters[place].preset {
			r.places = append(r.places, place)
			r.columns = append(r.columns, column)
		} else {
			kernel.Mix(r.residuals, 1, r.residuals, -c.values[place], column)
		}
	}
	if !r.solve(c.values) {
		return fault.ErrorAt(fault.ConstantSeries, member(dataRegressorsPath, c.Volatility.Realized),
			"the realized variance is constant, or repeats itself so that its means cannot be told apart")
	}
	c.regression = r
	sigma := c.find("sigma")
	if c.parameters[sigma].preset {
		c.values[sigma] = r.logDeviation(observed, c.Volatility.Logs)
	}
	for k, a := range c.axes {
		if a.name == "scale" {
			c.axes[k].unit = c.target / average(c.realized)
		}
	}
	return nil
}

// harColumns returns the regressors of omega and each alpha: ones, and the mean over each span.
func harColumns(values []float64, spans []int) [][]float64 {
	longest := spans[len(spans)-1]
	rows := max(len(values)-longest, 0)
	columns := [][]float64{slices.Repeat([]float64{1}, rows)}
	for _, span := range spans {
		column := make([]float64, rows)
		if rows > 0 {
			new(kernel.Correlator).Correlate(column, values[longest-span:], uniformWeights(span))
		}
		columns = append(columns, column)
	}
	return columns
}

// solve writes the coefficients into θ, and turns the residuals into those of the fit. It reports false
// if the columns are collinear.
func (r *harRegression) solve(theta []float64) bool {
	const largestInflation = 1e11 // of a coefficient's variance by the other columns
	if len(r.columns) == 0 {
		return true
	}
	fit := linalg.Regress(r.residuals, r.columns, false)
	r.inverse = fit.InverseGram()
	for i, coefficient := range fit.Coefficients() {
		if !(r.inverse[i*fit.Terms+i]*fit.Unexplained(i, 0) < largestInflation) {
			return false
		}
		theta[r.places[i]] = coefficient
		kernel.Mix(r.residuals, 1, r.residuals, -coefficient, r.columns[i])
	}
	return true
}

// logDeviation returns the standard deviation of ln RV less ln of its forecast.
func (r *harRegression) logDeviation(observed []float64, inLogs bool) float64 {
	if inLogs {
		return math.Sqrt(kernel.Dot(r.residuals, r.residuals) / float64(len(observed)-len(r.columns)))
	}
	var logs []float64
	for t, value := range observed {
		forecast := value - r.residuals[t]
		if forecast > 0 {
			logs = append(logs, math.Log(value/forecast))
		}
	}
	return stat.StdDev(logs, nil)
}

// covariance returns that of the coefficients, by rows. Under Robust it is that of Newey and West (1987),
// "A simple, positive semi-definite, heteroskedasticity and autocorrelation consistent covariance matrix",
// Econometrica 55, with Bartlett weights on ⌊4(T/100)^(2/9)⌋ lags. Otherwise it is the classical one.
func (r *harRegression) covariance(inference Inference) []float64 {
	n, k := len(r.residuals), len(r.columns)
	if inference != Robust {
		variance := kernel.Dot(r.residuals, r.residuals) / float64(n-k)
		return floats.ScaleTo(make([]float64, k*k), variance, r.inverse)
	}
	longRun := make([]float64, k*k) // covariance of the scores
	scores := lists.Cut(make([]float64, k*n), n)
	lags := int(4 * math.Pow(float64(n)/100, 2.0/9))
	for i, own := range scores {
		kernel.Combine(own, 1, r.columns[i], r.residuals, 0, r.columns[i])
		for j, other := range scores[:i+1] {
			sum := kernel.Dot(own, other)
			for lag := 1; lag <= lags; lag++ {
				weight := 1 - float64(lag)/float64(lags+1)
				sum += weight * (kernel.Dot(own[lag:], other) + kernel.Dot(other[lag:], own))
			}
			longRun[i*k+j], longRun[j*k+i] = sum, sum
		}
	}
	return sandwich(lists.Cut(r.inverse, k), longRun)
}

// review adds the standard errors of the regression, and warns of one that does not suit the data.
func (har) review(ctx context.Context, e *estimator, m *Model, x []float64) []fault.Warning {
	r := e.regression
	if m.Inference != NoInference && len(r.places) > 0 {
		covariance := r.covariance(m.Inference)
		for i, a := range r.places {
			for j, b := range r.places {
				m.ParamCovariance[a][b] = covariance[i*len(r.places)+j]
			}
			m.Params[a].StdError = math.Sqrt(m.ParamCovariance[a][a])
		}
	}
	var warnings warningList
	p := e.processAt(x)
	floored := flooredDays(ctx, e, p)
	if floored > 0 {
		warnings.add(FlooredForecast, "on %d days the equation gave less than a tenth of the recent mean of the "+
			"realized variance, and that tenth took its place. Fit it in logs", floored)
	}
	if m.Persistence >= 1 {
		warnings.add(NotStationary,
			"the alphas sum to %.4g, so forecasts grow without end. Fit it in logs, or use more data", m.Persistence)
	}
	_, scale := harParams(p.values)
	if scale < 0.2 || scale > 5 {
		warnings.add(ScaleMismatch, "the returns' variance is %.3g times the realized one. The scale makes up for "+
			"that, but check that the column holds variances, not volatilities, of the same days", scale)
	}
	return warnings
}

// flooredDays counts the days, the next one included, on which the floor takes the place of the regression.
func flooredDays(ctx context.Context, e *estimator, p *process) int {
	d := p.dynamics.(*harDynamics)
	pass, err := e.newPass(ctx, p, p.constants(), 0)
	if err != nil || d.logs {
		return 0
	}
	floored := 0
	out := e.filterOutput
	out.before = func(_ int, memory []float64) {
		if d.predict(memory) < d.floor(memory) {
			floored++
		}
	}
	p.filter(pass.memory, pass.held, e.returns, &e.regressors, out)
	out.before(len(e.returns), pass.state)
	return floored
}
