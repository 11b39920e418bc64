package volatility

import (
	"sync"

	"github.com/riskd/riskd/pkg/dist"
)

// formKey is a Spec without lists, in a shape that a map can take.
//
// A cached form is built from its key alone. The literals in keyOf and spec are positional on purpose:
// with a new option they do not compile until the key carries it.
type formKey struct {
	mean                        MeanType
	ar, ma                      int
	inMean                      InMean
	variance                    Type
	arch, asym, garch           int
	truncation, window, regimes int
	realized                    string
	logs, targeting             bool
	distribution                *dist.Family
	presample                   Presample
	seasonality                 Seasonality
}

// keyOf returns false if the spec has a list, which no key can stand for.
func keyOf(s *Spec) (formKey, bool) {
	m, v := &s.Mean, &s.Volatility
	key := formKey{
		m.Type, m.AR, m.MA, m.InMean,
		v.Type, v.Arch, v.Asym, v.Garch, v.Truncation, v.Window, v.Regimes, v.Realized, v.Logs, v.Targeting,
		s.Distribution, s.Presample, s.Seasonality,
	}
	return key, len(m.Regressors)+len(v.Spans)+len(v.Regressors)+len(s.Fixed) == 0
}

// spec is the inverse of keyOf.
func (k *formKey) spec() Spec {
	mean := Mean{k.mean, k.ar, k.ma, k.inMean, nil}
	variance := Volatility{
		k.variance, k.arch, k.asym, k.garch, k.truncation, nil, k.window, k.regimes, k.realized,
		k.logs, k.targeting, nil,
	}
	return Spec{mean, variance, k.distribution, k.presample, k.seasonality, nil}
}

// formCache holds the forms of common specs, since laying one out anew would cost more than a forecast
// does. A form never changes.
var formCache = struct {
	sync.RWMutex
	forms map[formKey]*form
}{forms: map[formKey]*form{}}

// newForm checks a spec and lays it out.
func newForm(spec Spec) (*form, error) {
	key, ok := keyOf(&spec)
	if ok {
		formCache.RLock()
		f := formCache.forms[key]
		formCache.RUnlock()
		if f != nil {
			return f, nil
		}
	}
	spec = spec.withDefaults()
	if !ok || !spec.common() {
		return layOut(spec)
	}
	f, err := layOut(key.spec().withDefaults())
	if err != nil {
		return nil, err
	}
	formCache.Lock()
	formCache.forms[key] = f
	formCache.Unlock()
	return f, nil
}

// common reports whether a spec, with its defaults, belongs in the cache. There are only so many valid
// ones with low orders, a built-in distribution, and no long memory or time-of-day pattern.
func (s *Spec) common() bool {
	builtIn, _ := dist.Lookup(s.Distribution.Name)
	return s.Distribution == builtIn && s.lags() <= 1 && s.size().lags == 0 && s.Seasonality == Seasonality{}
}
