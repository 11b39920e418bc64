package volatility_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomSpec(rng *rand.Rand) volatility.Spec {
	spec := usual(pick[volatility.Type](rng, "garch", "arch", "gjr", "igarch", "ewma", "egarch",
		"aparch", "tgarch", "constant"), pick(rng, distributions...))
	spec.Presample = pick(rng, volatility.SampleVariance, volatility.MeanSquare, volatility.Backcast)
	if rng.IntN(3) == 0 {
		spec.Volatility.Arch *= rng.IntN(4)
		spec.Volatility.Asym *= rng.IntN(3)
		spec.Volatility.Garch *= rng.IntN(3)
	}
	spec.Volatility.Targeting = rng.IntN(6) == 0
	spec.Mean = pick(rng, volatility.Mean{}, volatility.Mean{}, volatility.Mean{Type: volatility.ZeroMean},
		volatility.Mean{AR: rng.IntN(4)}, volatility.Mean{AR: rng.IntN(2), MA: 1},
		volatility.Mean{InMean: volatility.VarianceInMean})
	if rng.IntN(4) == 0 {
		spec.Fixed = values(pick(rng, "mu", "omega", "alpha1", "gamma1", "beta1"), pick(rng, 0, 0.1, 0.9, 1, -0.2))
	}
	return spec
}

// awkward returns a short series spoilt in one of the ways that real ones are.
func awkward(t *testing.T, rng *rand.Rand) []float64 {
	t.Helper()
	x := clustered(t, 40+rng.IntN(200), rng.Uint64())
	kind := rng.IntN(8)
	for day := range x {
		switch kind {
		case 0: // coarse ticks
			x[day] = math.Round(x[day] / 2)
		case 1: // a level
			x[day] += x[max(day-1, 0)] + 0.1
		case 2: // no variance to speak of
			x[day] = math.Tan(math.Pi * rng.Float64())
		case 3:
			x[day] = float64(day % 2)
		case 4: // gross returns
			x[day] = 1 + x[day]/1e4
		}
	}
	if kind == 5 {
		x[rng.IntN(len(x))] = 1e4
	}
	return scaled(x, pick(rng, 1e-8, 1, 1, 1e8))
}

func TestAnyInputGivesFiniteFiguresOrARefusal(t *testing.T) {
	const trials = 100
	fitted := 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 99))
		spec := randomSpec(rng)
		data := volatility.Data{Returns: awkward(t, rng)}
		sound := func(result any, err error) bool {
			if err == nil {
				_, err = json.Marshal(result) // refuses NaN and infinities
			}
			if _, refusal := errors.AsType[*fault.Error](err); err != nil && !refusal {
				t.Errorf("seed %d, %+v: %T: %v", seed, spec, result, err)
			}
			return err == nil
		}
		m, err := volatility.Fit(t.Context(), spec, data, volatility.FitOptions{})
		if !sound(m, err) {
			continue
		}
		fitted++
		f, err := m.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 5, Paths: 100})
		if sound(f, err) && !(f.Steps[0].Variance > 0) ||
			m.Converged == assert.Warned(m.Warnings, volatility.NotConverged) {
			t.Errorf("seed %d, %+v: converged %v with %v, forecast %+v", seed, spec, m.Converged, m.Warnings, f)
		}
		sound(m.Filter(t.Context(), data))
		sound(m.Advance(t.Context(), data))
	}
	if fitted < trials/2 {
		t.Errorf("only %d of %d were fitted", fitted, trials)
	}
}
