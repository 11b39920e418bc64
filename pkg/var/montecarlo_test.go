package valueatrisk

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestMonteCarloMatchesTheSumOfNormalReturns(t *testing.T) {
	model := constant(t, 0.1, 4, dist.Normal)
	for _, horizon := range []int{2, 10, MaxHorizon} {
		report := compute(t, model, Request{Horizon: horizon, Paths: 20_000})
		mean, deviation := 0.1*float64(horizon), 2*math.Sqrt(float64(horizon))
		figures(t, report.Results[0], deviation*normalVaR-mean, deviation*normalCVaR-mean, 0)
		warns(t, report)
		if report.Method != MonteCarlo || *report.Simulation != (Simulation{Paths: 20_000}) {
			t.Errorf("got %+v", report)
		}
	}
}

func TestMonteCarloMatchesParametricOnBothSidesOfASkewedDistribution(t *testing.T) {
	model := constant(t, 0.3, 4, dist.SkewT, params{"nu": 8, "lambda": -0.4})
	for _, side := range []Side{Long, Short} {
		req := Request{Confidence: levels(0.99, 0.6, 0.95), Side: side}
		exact := compute(t, model, req).Results
		req.Method = MonteCarlo
		for i, got := range compute(t, model, req).Results {
			figures(t, got, exact[i].VaR, exact[i].CVaR, 0)
		}
	}
}

func TestSimulatedSimpleReturnsCompound(t *testing.T) {
	// Ten days of ±10% make a binomial tree. Its worst outcomes have 10 and 9 falls, in 1 and 10 of 1,024.
	data := grid(2000, func(p float64) float64 { return math.Copysign(10, p-0.5) })
	req := Request{
		Method:     FilteredHistorical,
		Confidence: levels(0.995),
		Horizon:    10,
		Sample:     data,
		Units:      Percent,
		ReturnType: Simple,
	}
	worst, next := 100*(1-math.Pow(0.9, 10)), 100*(1-1.1*math.Pow(0.9, 9))
	figures(t, compute(t, constant(t, 0, 1, dist.Normal), req).Results[0], next, next+(worst-next)/1024/0.005, 1e-12)
}

func TestStandardErrorsMatchTheSpreadOverSeeds(t *testing.T) {
	const seeds = 300 // which measure a deviation to about 4%
	model, data := clustered(t)
	for _, method := range []Method{MonteCarlo, FilteredHistorical, EVT} {
		req := Request{
			Method: method, Confidence: levels(0.95, 0.99), Horizon: 4, Paths: 8000, Sample: data,
			Value: new(1000.0), Units: Percent, ExactRevaluation: true,
		}
		var values, squares [2][4][]float64
		for seed := range uint64(seeds) {
			req.Seed = &seed
			for i, r := range compute(t, model, req).Results {
				e := r.StdErrors
				for k, pair := range [][2]float64{
					{r.VaR, e.VaR},
					{r.CVaR, e.CVaR},
					{r.VaRAmount, e.VaRAmount},
					{r.CVaRAmount, e.CVaRAmount},
				} {
					values[i][k] = append(values[i][k], pair[0])
					squares[i][k] = append(squares[i][k], pair[1]*pair[1])
				}
			}
		}
		for i, c := range req.Confidence {
			for k, name := range []string{"VaR", "CVaR", "VaR amount", "CVaR amount"} {
				ratio := math.Sqrt(stat.Mean(squares[i][k], nil)) / stat.StdDev(values[i][k], nil)
				t.Logf("%s, %s at %v: reported over observed is %.3f", method, name, c, ratio)
				assert.Within(t, "that ratio", ratio, 1, 0.15)
			}
		}
	}
}

func TestOnlyTheSeedChangesASimulation(t *testing.T) {
	model, data := clustered(t)
	for _, method := range []Method{MonteCarlo, FilteredHistorical, EVT} {
		req := Request{Method: method, Horizon: 5, Paths: 10_001, Sample: data}
		want := compute(t, model, req)
		req.Seed = &want.Simulation.Seed
		for _, n := range []int{1, 3, 8} {
			req.Runner = workers(n)
			if got := compute(t, model, req); !reflect.DeepEqual(got, want) {
				t.Errorf("%s on %d workers: %+v, want %+v", method, n, got, want)
			}
		}
		req.Seed = new(uint64(42))
		if got := compute(t, model, req); got.Simulation.Seed != 42 || got.Results[0].CVaR == want.Results[0].CVaR {
			t.Errorf("%s with another seed: %+v", method, got)
		}
	}
}

func TestMemoryDoesNotGrowWithTheHorizon(t *testing.T) {
	model, _ := clustered(t)
	allocated := func(horizon int) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		compute(t, model, Request{Horizon: horizon, Paths: 20_000})
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	short, long := allocated(2), allocated(MaxHorizon)
	if long > 1.2*short || long > 64*20_000 {
		t.Errorf("allocated %v bytes for 2 steps and %v for %d", short, long, MaxHorizon)
	}
}

func TestDoubtfulSimulationsWarn(t *testing.T) {
	warns(t, compute(t, constant(t, 0, 1, dist.StudentT, params{"nu": 2.5}), Request{Horizon: 2, Paths: 900}),
		FewTailPoints, UnstableCVaR)

	egarch := params{"mu": 0, "omega": 0, "alpha1": 0.1, "gamma1": -0.05, "beta1": 0.95}
	heavy := assert.Must(volatility.Define(fixedSpec(t, volatility.EGARCH, dist.StudentT, egarch, params{"nu": 8}), 1))
	light := assert.Must(volatility.Define(fixedSpec(t, volatility.EGARCH, dist.Normal, egarch), 1))
	warns(t, compute(t, heavy, Request{Horizon: 2}), UnstableCVaR)
	warns(t, compute(t, heavy, Request{Method: MonteCarlo}))
	warns(t, compute(t, light, Request{Horizon: 2}))
}

func TestEveryMethodStopsWithItsContext(t *testing.T) {
	model, data := clustered(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, m := range methods {
		_, err := Compute(ctx, model, Request{Confidence: levels(0.99), Method: m.name, Sample: data})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", m.name, err)
		}
	}
}
