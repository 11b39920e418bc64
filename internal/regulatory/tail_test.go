package regulatory

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/pkg/backtest"
)

// awkward has ties, or a trend, or neither.
func awkward(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	grain := []float64{1e-9, 0.5, 100}[rng.IntN(3)]
	trend := float64(rng.IntN(3)-1) / 20
	for t := range values {
		values[t] = grain * math.Round((rng.NormFloat64()+trend*float64(t))/grain)
	}
	return values
}

func TestRanksAgreeWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		profits, window := awkward(rng, 700), 250+rng.IntN(100)
		k, visits := beyond(window, 0.975)+1, 0
		roll(profits, window, 400, 0.975, func(last int, w worst) {
			visits++
			if !slices.Equal(w.lowest[:k], slices.Sorted(slices.Values(profits[last+1-window : last+1]))[:k]) {
				t.Fatalf("the window of %d up to %d has %v", window, last, w.lowest)
			}
		})
		profits = awkward(rng, 1000+rng.IntN(9000))
		w := rank(profits, make([]float64, len(profits)), 0.975)
		if visits != 300 ||
			!slices.Equal(w.lowest, slices.Sorted(slices.Values(profits))[:beyond(len(profits), 0.975)+1]) {
			t.Fatalf("%d visits; the lowest of %d are %v", visits, len(profits), w.lowest)
		}
	}
}

func TestStandardErrorsMatchTheSpreadOverSeeds(t *testing.T) {
	const runs = 300
	rng := rand.New(rand.NewPCG(2, 2))
	profits := make([]float64, 4000)
	scratch := make([]float64, 4000)
	var squares, stated [2]float64
	for range runs {
		for i := range profits {
			profits[i] = rng.NormFloat64()
		}
		w := rank(profits, scratch, 0.975)
		squares[0], stated[0] = squares[0]+math.Pow(w.valueAtRisk(0.99)-2.326348, 2), stated[0]+w.varError()
		squares[1], stated[1] = squares[1]+math.Pow(w.shortfall(0.975)-2.337803, 2), stated[1]+w.shortfallError()
	}
	for i := range squares {
		if ratio := stated[i] / runs / math.Sqrt(squares[i]/runs); ratio < 0.85 || ratio > 1.15 {
			t.Errorf("error %d is %.2f times the spread", i, ratio)
		}
	}
}

func TestTheTableIsThatOfPackageBacktest(t *testing.T) {
	for n := range 13 {
		series := backtest.Series{
			Outcomes: make([]float64, Year),
			Levels:   []backtest.Level{{Confidence: 0.99, VaR: slices.Repeat([]float64{1}, Year)}},
		}
		copy(series.Outcomes, slices.Repeat([]float64{-2}, n))
		want := must(backtest.Evaluate(t.Context(), series, backtest.Options{})).Results[0].TrafficLight
		if zone, plus, multiplier := light(n); zone != want.Zone || plus != *want.PlusFactor ||
			multiplier != *want.FRTBMultiplier {
			t.Errorf("%d breaches: %v, %v, %v", n, zone, plus, multiplier)
		}
	}
}

func TestTheLastFigureSetsTheChargeAfterAJump(t *testing.T) {
	oneDay, stressed := Column(slices.Repeat([]float64{1}, 60)), Column(slices.Repeat([]float64{5}, 60))
	oneDay[59], stressed[59] = 10, 40
	near(t, "charge", newCapital(oneDay, stressed, 3).Charge, 10*math.Sqrt(10)+40)
}
