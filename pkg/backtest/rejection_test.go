package backtest_test

import (
	"cmp"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/dist"
)

var trials = flag.Int("trials", 400, "series behind each rejection rate")

// rejections returns the share of series on which each test rejects at 5%, by its name in Tests.
func rejections(t *testing.T, trials int, draw func(*rand.Rand) backtest.Series) map[string]float64 {
	rng, rates := rand.New(rand.NewPCG(3, 4)), map[string]float64{}
	for trial := range trials {
		options := backtest.Options{Simulations: 200, Seed: uint64(trial)}
		e := assert.Must(backtest.Evaluate(t.Context(), draw(rng), options))
		for field, value := range reflect.ValueOf(e.Results[0].Tests).Fields() {
			if test := value.Interface().(*backtest.Test); test != nil && test.PValue < 0.05 {
				rates[field.Name] += 1 / float64(trials)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(rates)) {
		t.Logf("%s %.3f", name, rates[name])
	}
	return rates
}

// rejectsAt allows three and a half standard errors, for there are some fifty such checks.
func rejectsAt(t *testing.T, name string, rate, want float64) {
	t.Helper()
	assert.Within(t, name+"'s rate of rejection", rate, want, 3.5*math.Sqrt(want*(1-want)/float64(*trials)))
}

func TestRightForecastsAreSeldomRejected(t *testing.T) {
	// The departures from 5% that the docs list. NumPy gives the first too, on 100,000 series.
	known := map[string]float64{
		"Independence":            0.082,
		"DuEscancianoConditional": 0.066,
		"AcerbiSzekelyZ1 skewt":   0.034,
		"AcerbiSzekelyZ1 al":      0.02,
	}
	for _, c := range []struct {
		family *dist.Family
		shape  []float64
	}{
		{dist.Normal, nil},
		{dist.StudentT, []float64{5}},
		{dist.SkewT, []float64{5, -0.3}},
		{dist.AsymmetricLaplace, []float64{1.2}},
	} {
		t.Run(c.family.Name, func(t *testing.T) {
			z := assert.Must(c.family.New(c.shape))
			rates := rejections(t, *trials, func(rng *rand.Rand) backtest.Series { return honest(rng, z, 1000, 0.95) })
			for field := range reflect.TypeFor[backtest.Tests]().Fields() {
				rejectsAt(t, field.Name, rates[field.Name],
					cmp.Or(known[field.Name], known[field.Name+" "+c.family.Name], 0.05))
			}
		})
	}
}

func TestOneYearAt99IsRough(t *testing.T) {
	z := assert.Must(dist.StudentT.New([]float64{5}))
	rates := rejections(t, *trials, func(rng *rand.Rand) backtest.Series { return honest(rng, z, 250, 0.99) })
	// Kupiec's test rejects at no breach, and at 7 or more.
	rejectsAt(t, "Kupiec", rates["Kupiec"], 0.0811+1-0.9863)
	rejectsAt(t, "Z1", rates["AcerbiSzekelyZ1"], 0.05)
	rejectsAt(t, "Z2", rates["AcerbiSzekelyZ2"], 0.05)
}

func TestWrongForecastsAreRejected(t *testing.T) {
	z := assert.Must(dist.Normal.New(nil))
	forecast := func(rng *rand.Rand, outcome func(day int) float64) backtest.Series {
		s := honest(rng, z, 1000, 0.95)
		for day, sigma := range s.Volatility {
			x := outcome(day)
			s.Outcomes[day], s.CDF[day] = sigma*x, z.CDF(x)
		}
		return s
	}
	tooLow := rejections(t, 40, func(rng *rand.Rand) backtest.Series {
		return forecast(rng, func(int) float64 { return 1.3 * rng.NormFloat64() })
	})
	clustered := rejections(t, 40, func(rng *rand.Rand) backtest.Series {
		return forecast(rng, func(day int) float64 { return (0.3 + 1.7*float64(day/50%4/3)) * rng.NormFloat64() })
	})
	for _, name := range []string{"Kupiec", "ConditionalCoverage", "McNeilFrey", "AcerbiSzekelyZ1",
		"AcerbiSzekelyZ2", "DuEscanciano"} {
		assert.Within(t, name+"'s power", tooLow[name], 1, 0.2)
	}
	for _, name := range []string{"Independence", "DynamicQuantile", "Duration", "DuEscancianoConditional"} {
		assert.Within(t, name+"'s power", clustered[name], 1, 0.2)
	}
}

// overlapping has the ten-day sums of independent normal days, and a VaR of the given size.
func overlapping(days []float64, confidence, atRisk float64) backtest.Series {
	s := withBreaches(len(days)-9, confidence)
	s.Horizon = 10
	for day := range s.Outcomes {
		s.Levels[0].VaR[day] = atRisk
		for _, r := range days[day : day+10] {
			s.Outcomes[day] += r / math.Sqrt(10)
		}
	}
	return s
}

func TestOverlapCausesNoRejection(t *testing.T) {
	z, days := assert.Must(dist.Normal.New(nil)), make([]float64, 5000)
	rates := rejections(t, *trials, func(rng *rand.Rand) backtest.Series {
		z.Sample(rng, days)
		return overlapping(days, 0.9, z.Quantile(0.9))
	})
	for _, name := range []string{"Kupiec", "Independence", "DynamicQuantile", "Duration"} {
		rejectsAt(t, name, rates[name], 0.05)
	}
	e := evaluate(t, overlapping(days, 0.9, 1))
	if r := e.Results[0]; r.Tested != 500 || r.TrafficLight.Days != 500 || r.Observations != 4991 ||
		!assert.Warned(e.Warnings, backtest.OverlappingOutcomes) {
		t.Errorf("got %s", asJSON(t, e))
	}
}

func TestEqualForecastsAreSeldomToldApart(t *testing.T) {
	z := assert.Must(dist.Normal.New(nil))
	rng := rand.New(rand.NewPCG(5, 6))
	days := make([]float64, 1009)
	for _, horizon := range []int{1, 10} {
		rate := 0.0
		for range *trials {
			// Each VaR has its own persistent error, of the same distribution.
			z.Sample(rng, days)
			pair := []backtest.Series{overlapping(days, 0.95, 0), overlapping(days, 0.95, 0)}
			for i := range pair {
				pair[i].Horizon = horizon
				if horizon == 1 {
					pair[i].Outcomes = days[:1000]
				}
				miss := 0.0
				for day := range pair[i].Outcomes {
					miss = 0.8*miss + 0.15*rng.NormFloat64()
					pair[i].Levels[0].VaR[day] = z.Quantile(0.95) + miss
				}
			}
			ranking := assert.Must(backtest.Compare(t.Context(), pair, backtest.Criterion{}))
			if ranking.Ranked[1].DieboldMariano.PValue < 0.05 {
				rate += 1 / float64(*trials)
			}
		}
		t.Logf("horizon %d: %.3f", horizon, rate)
		rejectsAt(t, "Diebold-Mariano", rate, 0.05)
	}
}
