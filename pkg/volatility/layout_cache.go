package volatility

import (
	"sync"

	"github.com/riskd/riskd/pkg/dist"
)

// specKey is a Spec without lists, in a shape that a map can take.
//
// A cached layout is built from its key alone. The literals in keyOf and spec are positional on purpose:
// with a new option they do not compile until the key carries it.
type specKey struct {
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

// keyOf returns the spec's key, and false if the spec has a list, which no key can stand for.
func keyOf(s *Spec) (specKey, bool) {
	m, v := &s.Mean, &s.Volatility
	key := specKey{
		m.Type, m.AR, m.MA, m.InMean,
		v.Type, v.Arch, v.Asym, v.Garch, v.Truncation, v.Window, v.Regimes, v.Realized, v.Logs, v.Targeting,
		s.Distribution, s.Presample, s.Seasonality,
	}
	return key, len(m.Regressors)+len(v.Spans)+len(v.Regressors)+len(s.Fixed) == 0
}

// spec is the inverse of keyOf.
func (k *specKey) spec() Spec {
	mean := Mean{k.mean, k.ar, k.ma, k.inMean, nil}
	variance := Volatility{
		k.variance, k.arch, k.asym, k.garch, k.truncation, nil, k.window, k.regimes, k.realized,
		k.logs, k.targeting, nil,
	}
	return Spec{mean, variance, k.distribution, k.presample, k.seasonality, nil}
}

// layoutCache holds the layouts of common specs, since laying one out anew would cost more than a forecast
// does.
var layoutCache = struct {
	sync.RWMutex
	layouts map[specKey]*layout
}{layouts: map[specKey]*layout{}}

// layoutOf checks a spec and returns its layout, from the cache if it can.
func layoutOf(spec Spec) (*layout, error) {
	key, ok := keyOf(&spec)
	if ok {
		layoutCache.RLock()
		l := layoutCache.layouts[key]
		layoutCache.RUnlock()
		if l != nil {
			return l, nil
		}
	}
	spec = spec.withDefaults()
	if !ok || !spec.common() {
		return newLayout(spec)
	}
	l, err := newLayout(key.spec().withDefaults())
	if err != nil {
		return nil, err
	}
	layoutCache.Lock()
	layoutCache.layouts[key] = l
	layoutCache.Unlock()
	return l, nil
}

// common reports whether a spec, with its defaults, belongs in the cache. There are only so many valid
// ones with low orders, a built-in distribution, and no long memory or time-of-day pattern.
func (s *Spec) common() bool {
	builtIn, _ := dist.Lookup(s.Distribution.Name)
	return s.Distribution == builtIn && s.lags() <= 1 && s.size().lags == 0 && s.Seasonality == Seasonality{}
}
