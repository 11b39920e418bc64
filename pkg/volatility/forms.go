package volatility

import (
	"sync"

	"github.com/riskd/riskd/pkg/dist"
)

// commonSpec identifies a spec of low orders, with a built-in distribution and nothing fixed.
type commonSpec struct {
	mean              MeanType
	inMean            InMean
	variance          Type
	ar, ma            int
	arch, asym, garch int
	regimes           int
	targeting         bool
	distribution      *dist.Family
	presample         Presample
}

// commonForms holds the valid ones, which are a few thousand at most. Laying a form out anew would
// cost more than a forecast does. A form never changes.
var commonForms = struct {
	sync.RWMutex
	all map[commonSpec]*form
}{all: map[commonSpec]*form{}}

// newForm checks a spec and lays it out.
func newForm(spec Spec) (*form, error) {
	spec = spec.withDefaults()
	m, v := &spec.Mean, &spec.Volatility
	law, _ := dist.Lookup(spec.Distribution.Name)
	own := len(v.Spans) > 0 || v.Truncation != 0 || v.Window != 0 || v.Realized != "" ||
		v.Logs || spec.Seasonality != Seasonality{}
	if own || law != spec.Distribution || len(spec.Fixed)+len(m.Regressors)+len(v.Regressors) > 0 ||
		max(m.AR, m.MA, v.Arch, v.Asym, v.Garch) > 1 {
		return layOut(spec)
	}
	key := commonSpec{m.Type, m.InMean, v.Type, m.AR, m.MA, v.Arch, v.Asym, v.Garch,
		v.Regimes, v.Targeting, law, spec.Presample}
	commonForms.RLock()
	f := commonForms.all[key]
	commonForms.RUnlock()
	if f != nil {
		return f, nil
	}
	spec.Fixed = nil
	m.Regressors = nil
	v.Regressors = nil
	f, err := layOut(spec)
	if err == nil {
		commonForms.Lock()
		commonForms.all[key] = f
		commonForms.Unlock()
	}
	return f, err
}
