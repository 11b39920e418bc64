package valueatrisk

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// paretoLevel is what a generalized Pareto variable of scale 1 exceeds with probability p.
func paretoLevel(shape, p float64) float64 {
	if shape == 0 {
		return -math.Log(p)
	}
	return (math.Pow(p, -shape) - 1) / shape
}

// twoTails is a sample whose lower and upper halves are generalized Pareto.
func twoTails(n int, lower, upper float64) volatility.Data {
	return grid(n, func(p float64) float64 {
		if p < 0.5 {
			return -paretoLevel(lower, 2*p)
		}
		return paretoLevel(upper, 2*(1-p))
	})
}

func paretoLogLik(y []float64, shape, scale float64) (sum float64) {
	if shape == -1 {
		return -float64(len(y)) * math.Log(scale)
	}
	for _, excess := range y {
		sum -= math.Log(scale) + (1+1/shape)*math.Log1p(shape*excess/scale)
	}
	return sum // NaN outside the support
}

func TestParetoFitRecoversItsParameters(t *testing.T) {
	const n = 5000
	rng := rand.New(rand.NewPCG(1, 2))
	for _, want := range []float64{-0.4, -0.1, 0, 0.2, 0.6, 1.5} {
		for _, unit := range []float64{1e-8, 3} {
			y := make([]float64, n)
			for i := range y {
				y[i] = unit * paretoLevel(want, 1-rng.Float64())
			}
			shape, scale, err := fitPareto(t.Context(), y)
			assert.NoError(t, err)
			assert.Within(t, "shape", shape, want, 4*(1+want)/math.Sqrt(n))
			assert.Relative(t, "scale", scale, unit, 4*math.Sqrt(2*(1+want)/n))
		}
	}
}

func TestParetoFitBeatsEveryRivalOnSmallSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		y, truth := make([]float64, leastExceedances+rng.IntN(40)), 2*rng.Float64()-1
		for i := range y {
			y[i] = paretoLevel(truth, 1-rng.Float64())
		}
		shape, scale, err := fitPareto(t.Context(), y)
		best := paretoLogLik(y, shape, scale)
		if err != nil || !num.IsFinite(best) || !(shape >= -1) {
			t.Fatalf("shape %v, scale %v: %v", shape, scale, err)
		}
		for range 300 {
			reach := math.Pow(10, -4*rng.Float64())
			rivalShape, rivalScale := shape+reach*rng.NormFloat64(), scale*math.Exp(reach*rng.NormFloat64())
			if rivalShape > -1 && paretoLogLik(y, rivalShape, rivalScale) > best+1e-10 {
				t.Fatalf("(%v, %v) beats (%v, %v) on %v", rivalShape, rivalScale, shape, scale, y)
			}
		}
	}
}

func TestEVTFindsEachSidesTail(t *testing.T) {
	model, data := constant(t, 0, 1, dist.Normal), twoTails(40_000, 0.25, -0.1)
	for side, shape := range map[Side]float64{Long: 0.25, Short: -0.1} {
		report := compute(t, model, Request{
			Method: EVT, Confidence: levels(0.95, 0.99, 0.99999), TailFraction: 0.05, Sample: data, Side: side,
		})
		warns(t, report)
		tail, threshold := report.Tails[0], paretoLevel(shape, 0.1)
		if len(report.Tails) != 1 || tail.Side != side || tail.Exceedances != 2000 {
			t.Errorf("got %+v", report.Tails)
		}
		assert.Relative(t, "threshold", tail.Threshold, threshold, 1e-3)
		assert.Within(t, "shape", tail.Shape, shape, 0.003)
		assert.Relative(t, "scale", tail.Scale, 1+shape*threshold, 0.003)
		for _, got := range report.Results {
			atRisk := paretoLevel(shape, 2*(1-got.Confidence))
			figures(t, got, atRisk, (atRisk+1)/(1-shape), 0.01)
		}
	}
}

func TestEVTSimulationDrawsFromBothFittedTails(t *testing.T) {
	// The sum of two Laplace variables exceeds x with probability (2 + x)·e⁻ˣ/4, and then averages
	// (x² + 3x + 3)/(x + 2). No residual here is above 8.
	const x = 9
	model := constant(t, 0, 1, dist.Normal)
	req := Request{
		Method:       EVT,
		Confidence:   levels(1 - (2+x)*math.Exp(-x)/4),
		Horizon:      2,
		Paths:        1_000_000,
		TailFraction: 0.4,
		Sample:       twoTails(2000, 0, 0),
	}
	figures(t, compute(t, model, req).Results[0], x, (x*x+3*x+3.0)/(x+2), 0.01)

	// With unequal tails, the draws follow the one-period formula on each side.
	data := twoTails(2000, 0.2, -0.2)
	p := Request{TailFraction: 0.1}.plan()
	c := p.newCalculation()
	lower := assert.Must(c.fitTail(t.Context(), data.Returns, Long))
	upper := assert.Must(c.fitTail(t.Context(), data.Returns, Short))
	draws := make([]float64, 1_000_000)
	resampleWithTails(data.Returns, lower, upper)(rand.New(rand.NewPCG(1, 2)), draws)
	for _, side := range []Side{Long, Short} {
		want := compute(t, model, Request{Method: EVT, Confidence: levels(0.999), Sample: data, Side: side}).Results[0]
		got := compute(t, nil, Request{
			Method: Historical, Confidence: levels(0.999), Sample: sample(draws...), Side: side,
		}).Results[0]
		figures(t, got, want.VaR, want.CVaR, 0.03)
	}
}

func TestEVTRefusalsAndWarnings(t *testing.T) {
	model, usual := constant(t, 0, 1, dist.Normal), twoTails(1974, 0.1, 0.1)
	evt := func(confidence float64, data volatility.Data) (*Report, error) {
		return Compute(t.Context(), model, Request{Method: EVT, Confidence: levels(confidence), Sample: data})
	}
	warns(t, assert.Must(evt(0.9, usual)))
	_, err := evt(0.89, usual)
	refused(t, err, BelowThreshold, "confidence[0]", "198 of 1974")
	_, err = evt(0.99, twoTails(2000, 1.3, 0))
	refused(t, err, InfiniteCVaR, "method", "long side's tail has a fitted shape of 1.")
	_, err = evt(0.99, twoTails(90, 0, 0))
	refused(t, err, fault.TooFewObservations, "tail_fraction", "9 of 90")
	_, err = evt(0.99, grid(1000, func(p float64) float64 { return math.Copysign(1, p-0.5) }))
	refused(t, err, fault.TooFewObservations, "tail_fraction", "0 of 1000")

	warns(t, assert.Must(evt(0.99, twoTails(300, 0, 0))), FewTailPoints)
	warns(t, assert.Must(evt(0.99, twoTails(2000, 0.7, 0))), DoubtfulTail)
	warns(t, assert.Must(evt(0.99, twoTails(2000, -1, 0))), DoubtfulTail)
}
