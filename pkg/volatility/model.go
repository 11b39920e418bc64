package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// Model is a fitted model at the end of its data. It is plain data that survives a round trip
// through JSON. Its methods do not change it, and may run concurrently.
type Model struct {
	// Spec has every default filled in.
	Spec Spec `json:"spec"`
	// Observations counts all returns so far, and Estimated the first ones, which gave the estimates.
	Observations int `json:"nobs"`
	Estimated    int `json:"nobs_estimated"`
	// Params are in the units of the returns, with the distribution's shape last.
	Params    []Estimate `json:"params"`
	Inference Inference  `json:"inference"`
	// ParamCovariance is that of Params, with zeros for those that have no standard error.
	// It is nil under NoInference.
	ParamCovariance [][]float64 `json:"covariance,omitempty"`
	// LogLik is the log-likelihood of all Observations.
	LogLik float64 `json:"loglik"`
	// Converged says that the estimates passed a check of the gradient, the bounds and the curvature.
	Converged bool `json:"converged"`
	// Iterations counts the Newton steps from all starts.
	Iterations int `json:"iterations"`
	// Persistence is the share of a change in the state (h, √h^delta or ln h) that is expected to last.
	Persistence float64 `json:"persistence"`
	// SampleVariance is that of the Estimated returns, less what the mean's lags and regressors explain.
	SampleVariance float64 `json:"sample_variance"`
	// RegressorMeans are the sample means of the variance's regressors.
	RegressorMeans []float64 `json:"regressor_means,omitempty"`
	// Pattern is nil without Seasonality.
	Pattern *Pattern `json:"pattern,omitempty"`
	// State is where forecasts start from.
	State    State           `json:"state"`
	Warnings []fault.Warning `json:"warnings,omitempty"`
}

// Values returns the parameters in the form that Spec.Fixed and FitOptions.Start take.
func (m *Model) Values() []Param {
	values := make([]Param, len(m.Params))
	for i, p := range m.Params {
		values[i] = Param{p.Name, p.Value}
	}
	return values
}

// AIC returns −2·LogLik + 2k. The count k includes estimates on a bound and a targeted variance.
func (m *Model) AIC() float64 { return m.criterion(2) }

// BIC returns −2·LogLik + k·ln T.
func (m *Model) BIC() float64 { return m.criterion(math.Log(float64(max(m.Observations, 1)))) }

// HannanQuinn returns −2·LogLik + 2k·ln ln T.
func (m *Model) HannanQuinn() float64 {
	return m.criterion(2 * math.Log(math.Log(float64(max(m.Observations, 2)))))
}

// criterion returns −2·LogLik plus the penalty for each parameter that the data gave.
func (m *Model) criterion(penalty float64) float64 {
	total := -2 * m.LogLik
	for _, p := range m.Params {
		if p.Status == Estimated || p.Status == AtBound {
			total += penalty
		}
	}
	if m.Spec.Volatility.Targeting {
		total += penalty
	}
	if m.Pattern != nil {
		total += penalty * float64(m.Pattern.estimates())
	}
	return total
}

// stationary reports whether the persistence is below the cap that a fit puts on it.
func (m *Model) stationary() bool { return math.Abs(m.Persistence) < 1-margin*(1+1e-5) }

// HalfLife returns ln ½ / ln |Persistence|, in periods, or false if shocks do not fade.
func (m *Model) HalfLife() (float64, bool) {
	if !m.stationary() {
		return 0, false
	}
	return math.Abs(math.Ln2 / math.Log(math.Abs(m.Persistence))), true
}

// LongRunVariance returns the variance at which the state's forecast settles, with regressors at
// their means, or false if there is none. For EGARCH that is exp E[ln h], and for APARCH
// E[√h^delta]^(2/delta).
func (m *Model) LongRunVariance() (float64, bool) {
	p, err := m.process()
	if err != nil || !m.stationary() {
		return 0, false
	}
	_, state := p.dynamics.longRun(p.usualIntercept(m.RegressorMeans) - p.omega)
	variance := p.link.variance(state)
	return variance, num.IsFinite(variance)
}

// Innovation returns the distribution of the next z. With regimes it is their mixture, which changes
// from day to day.
func (m *Model) Innovation() (dist.Distribution, error) {
	z, err := m.errors()
	if err != nil || m.Spec.Volatility.Regimes == 0 {
		return z, err
	}
	p, err := m.process()
	if err != nil {
		return nil, err
	}
	return p.dynamics.(mixingDynamics).innovation(z, p.recall(m.State).state), nil
}

// errors returns the spec's distribution at the model's shape.
func (m *Model) errors() (dist.Distribution, error) {
	family := m.Spec.Distribution
	if family == nil || family.New == nil || len(family.Shape) > len(m.Params) {
		return nil, errMalformed
	}
	return family.New(m.shape())
}

// shape returns the values of the distribution's parameters.
func (m *Model) shape() []float64 {
	shape := make([]float64, len(m.Spec.Distribution.Shape))
	for i, p := range m.Params[len(m.Params)-len(shape):] {
		shape[i] = p.Value
	}
	return shape
}

var errMalformed = fault.Errorf(fault.InvalidValue, "", "the model's parameters or state do not match its spec")

// process returns the model's recursion. It checks that the parameters and the state match the spec,
// since the caller may have built the model.
func (m *Model) process() (*process, error) {
	l, err := layoutOf(m.Spec)
	if err != nil {
		return nil, err
	}
	if len(m.Params) != len(l.parameters) || !m.Pattern.suits(l.Seasonality) {
		return nil, errMalformed
	}
	values := newParams[float64](l)
	for i, p := range m.Params {
		if p.Name != l.parameters[i].name || !num.IsFinite(p.Value) {
			return nil, errMalformed
		}
		values.all[i] = p.Value
	}
	p := newProcess(l, values, kink{})
	if !m.State.covers(p) {
		return nil, errMalformed
	}
	return p, nil
}
