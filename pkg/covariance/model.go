package covariance

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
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
	c, err := m.check()
	if err != nil {
		return nil, err
	}
	return c.Distribution.New(c.theta[len(c.theta)-len(c.Distribution.Shape):])
}

// AIC returns −2·LogLik + 2k, or false if there is no LogLik. The count k has the estimates of the
// mean, the margins and the joint model, and the free entries of the targets.
func (m *Model) AIC() (float64, bool) { return m.criterion(2) }

// BIC returns −2·LogLik + k·ln T, or false if there is no LogLik.
func (m *Model) BIC() (float64, bool) { return m.criterion(math.Log(float64(m.Observations))) }

// criterion returns −2·LogLik + penalty·k.
func (m *Model) criterion(penalty float64) (float64, bool) {
	c, err := m.check()
	if err != nil || m.LogLik == nil {
		return 0, false
	}
	k := float64(c.estimates() + c.freeTargets)
	for _, margin := range m.Margins {
		k += math.Round(margin.AIC()/2 + margin.LogLik) // the margin's own k
		if c.ModelsVariances {
			k-- // its constant variance
		}
	}
	if m.VectorAR != nil {
		k += float64(c.n * (1 + len(m.VectorAR.Recent)))
	}
	return penalty*k - 2*(*m.LogLik), true
}

// locate returns the places of the one or more distinct assets that a caller names in "assets".
func (m *Model) locate(assets []string) ([]int, error) {
	if len(assets) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "assets", "name one asset or more")
	}
	index, err := indexAssets(m.Assets)
	if err != nil {
		return nil, errMalformed
	}
	const taken = -1
	places := make([]int, 0, min(len(assets), len(m.Assets)))
	for k, name := range assets {
		i, known := index[name]
		if !known {
			return nil, m.errUnknown(fault.PathOf("assets").Entry(k), name)
		}
		if i == taken {
			return nil, fault.ErrorAt(fault.InvalidValue, fault.PathOf("assets").Entry(k), "%q is listed twice", name)
		}
		places = append(places, i)
		index[name] = taken
	}
	return places, nil
}

func (m *Model) errUnknown(path fault.Path, name string) error {
	return fault.ErrorAt(fault.InvalidValue, path, "the model has no asset %.100q; it has %s", name, list(m.Assets))
}

var errMalformed = fault.Errorf(fault.InvalidValue, "", "the model's parameters or state do not match its spec")

// checkedModel is a Model whose parts are known to agree.
type checkedModel struct {
	*jointSpec
	model *Model
	theta []float64
}

// check refuses a model, which the caller may have built, whose parts do not agree.
func (m *Model) check() (*checkedModel, error) {
	n := len(m.Assets)
	if n == 0 || n > MaxAssets || len(m.Margins) != n || slices.Contains(m.Margins, nil) ||
		!slices.Equal(slices.Sorted(slices.Values(m.Order)), lists.Range(n)) {
		return nil, errMalformed
	}
	js, err := newJointSpec(m.Spec, m.Assets, m.Estimated)
	if err != nil {
		return nil, err
	}
	targets, state := js.equation.sizes()
	if len(m.Targets) != targets || len(m.State) != state || len(m.Params) != len(js.parameters) {
		return nil, errMalformed
	}
	vectorMean := m.Spec.Mean.Type == VectorAR || m.VectorAR != nil
	if vectorMean && !m.VectorAR.hasShape(n, m.Spec.Mean.AR) {
		return nil, errMalformed
	}
	theta := make([]float64, len(m.Params))
	for i, p := range m.Params {
		if p.Name != js.parameters[i].name || !js.parameters[i].admits(p.Value) {
			return nil, errMalformed
		}
		theta[i] = p.Value
	}
	return &checkedModel{jointSpec: js, model: m, theta: theta}, nil
}

// resume returns the recursion after the model's last day.
func (c *checkedModel) resume() *recursion {
	return c.recursionAt(c.theta, c.model.Targets, slices.Clone(c.model.State))
}
