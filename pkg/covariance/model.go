package covariance

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Model is a fitted model at the end of its data. It is plain data that survives a round trip
// through JSON. Its methods do not change it, and may run concurrently.
type Model struct {
	// Spec has every default filled in.
	Spec   Spec     `json:"spec"`
	Assets []string `json:"assets"`
	// Order lists the places in Assets by rising kurtosis of the returns. Cholesky factors, random
	// draws and the Ring take the assets in this order, so that the columns' order does not matter.
	// The Cholesky families follow Covariance.Ordering instead.
	Order []int `json:"order"`
	// Observations counts all days so far, and Estimated the first ones, which gave the estimates.
	// Neither counts the days that VectorAR takes as its first lags.
	Observations int `json:"nobs"`
	Estimated    int `json:"nobs_estimated"`
	// VectorAR is nil unless the mean is of that type.
	VectorAR *VectorAutoregression `json:"vector_ar,omitempty"`
	// Margins are the fits of each asset. In a model of covariances they only give the mean, and
	// their variance is constant.
	Margins []*volatility.Model `json:"margins"`
	// Params are the joint parameters.
	Params    []volatility.Estimate `json:"params"`
	Inference volatility.Inference  `json:"inference"`
	// ParamCovariance is that of Params, with zeros for those that have no standard error.
	// It is nil under NoInference.
	ParamCovariance [][]float64 `json:"covariance,omitempty"`
	// LogLik is that of all assets and Observations under the joint distribution, whatever the
	// estimator. It is nil above MaxFactored assets, unless the correlations are constant.
	LogLik *float64 `json:"loglik"`
	// Converged says that the joint parameters and every margin passed a check of the gradient,
	// the bounds and the curvature.
	Converged bool `json:"converged"`
	// Iterations counts the steps of the second search, from all starts.
	Iterations int `json:"iterations"`
	// Persistence is the share of a change in the joint matrix that is expected to last a day.
	Persistence float64 `json:"persistence"`
	// Targets are the moments of the sample that the recursion uses, and State is what it remembers.
	// Their layout depends on the family: store them, but do not read them.
	Targets Numbers `json:"targets"`
	State   Numbers `json:"state"`
	// Warnings include those of the margins, each after its asset's name.
	Warnings []fault.Warning `json:"warnings,omitempty"`
}

// Values returns the joint parameters that are not derived, in the form that Covariance.Fixed takes.
func (m *Model) Values() (values []volatility.Param) {
	for _, p := range m.Params {
		if p.Status != volatility.Derived {
			values = append(values, volatility.Param{Name: p.Name, Value: p.Value})
		}
	}
	return values
}

// Innovation returns the distribution of any portfolio's next return, less its mean and over its
// standard deviation.
func (m *Model) Innovation() (dist.Distribution, error) {
	l, err := m.load()
	if err != nil {
		return nil, err
	}
	return l.Distribution.New(l.theta[len(l.theta)-len(l.Distribution.Shape):])
}

// AIC returns −2·LogLik + 2k, or false if there is no LogLik. The count k has the estimates of the
// mean, the margins and the joint model, and the free entries of the targets.
func (m *Model) AIC() (float64, bool) { return m.criterion(2) }

// BIC returns −2·LogLik + k·ln T, or false if there is no LogLik.
func (m *Model) BIC() (float64, bool) { return m.criterion(math.Log(float64(m.Observations))) }

func (m *Model) criterion(penalty float64) (float64, bool) {
	l, err := m.load()
	if err != nil || m.LogLik == nil {
		return 0, false
	}
	k := float64(l.estimates() + l.targeted)
	for _, margin := range m.Margins {
		k += math.Round(margin.AIC()/2 + margin.LogLik)
		if !l.correlation {
			k-- // its constant variance
		}
	}
	if m.VectorAR != nil {
		k += float64(l.n * (1 + len(m.VectorAR.Recent)))
	}
	return -2**m.LogLik + penalty*k, true
}

// locate returns the places of one or more distinct assets.
func (m *Model) locate(field string, assets []string) ([]int, error) {
	if len(assets) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, field, "name one asset or more")
	}
	index, err := indexAssets(m.Assets)
	if err != nil {
		return nil, errMalformed
	}
	places := make([]int, 0, min(len(assets), len(m.Assets)))
	for k, name := range assets {
		i, known := index[name]
		if !known {
			return nil, m.errUnknown(fmt.Sprintf("%s[%d]", field, k), name)
		}
		if i < 0 {
			return nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, k), "%q is listed twice", name)
		}
		places = append(places, i)
		index[name] = -1
	}
	return places, nil
}

func (m *Model) errUnknown(field, name string) error {
	return fault.Errorf(fault.InvalidValue, field, "the model has no asset %.100q; it has %s", name, list(m.Assets))
}

var errMalformed = fault.Errorf(fault.InvalidValue, "", "the model's parameters or state do not match its spec")

// loaded is a Model that has been checked.
type loaded struct {
	*form
	model *Model
	theta []float64
}

// load checks that the model, which the caller may have built, is whole.
func (m *Model) load() (*loaded, error) {
	n := len(m.Assets)
	if n == 0 || n > MaxAssets || len(m.Margins) != n || slices.Contains(m.Margins, nil) ||
		!slices.Equal(slices.Sorted(slices.Values(m.Order)), sequence(n)) {
		return nil, errMalformed
	}
	f, err := newForm(m.Spec, m.Assets, m.Estimated)
	if err != nil {
		return nil, err
	}
	targets, state := f.equation.sizes()
	if len(m.Targets) != targets || len(m.State) != state ||
		(m.Spec.Mean.Type == VectorAR || m.VectorAR != nil) &&
			(m.Spec.Mean.AR < 1 || !m.VectorAR.fits(n, m.Spec.Mean.AR)) ||
		!slices.EqualFunc(m.Params, f.parameters, func(e volatility.Estimate, p parameter) bool {
			return e.Name == p.name && num.IsFinite(e.Value) && p.lower <= e.Value && e.Value <= p.upper
		}) {
		return nil, errMalformed
	}
	l := &loaded{f, m, make([]float64, len(m.Params))}
	for i, p := range m.Params {
		l.theta[i] = p.Value
	}
	return l, nil
}

// resume returns the recursion after the model's last day.
func (l *loaded) resume() *walk {
	m := l.model
	return &walk{
		form:    l.form,
		theta:   l.theta,
		targets: m.Targets,
		process: l.equation.process(l.theta, m.Targets),
		state:   slices.Clone(m.State),
	}
}
