package dist_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

var builtIn = []*dist.Family{dist.Normal, dist.StudentT, dist.SkewT, dist.GED, dist.AsymmetricLaplace}

var ordinary = map[string][]float64{"nu": {4.5}, "lambda": {-0.3}, "shape": {0.8, 1, 2, 7}, "kappa": {0.8, 1.3}}

// shapes returns every combination of the bounds, the start and the ordinary values.
func shapes(family *dist.Family) [][]float64 {
	all := [][]float64{nil}
	for _, p := range family.Shape {
		var longer [][]float64
		for _, shape := range all {
			for _, x := range append([]float64{p.Lower, p.Start, p.Upper}, ordinary[p.Name]...) {
				longer = append(longer, append(slices.Clone(shape), x))
			}
		}
		all = longer
	}
	return all
}

func TestDistributions(t *testing.T) {
	for _, family := range append([]*dist.Family{logisticFamily}, builtIn...) {
		for _, shape := range shapes(family) {
			t.Run(fmt.Sprint(family.Name, shape), func(t *testing.T) {
				d := assert.Must(family.New(shape))
				checkMoments(t, d)
				checkTails(t, d)
				checkSampler(t, d)
			})
		}
	}
}

// mode narrows a grid around its highest point.
func mode(d dist.Distribution) (best float64) {
	for step := 0.2; step > 1e-16; step /= 8 {
		centre := best
		for i := -10.0; i <= 10; i++ {
			if z := centre + i*step; d.LogPDF(z) > d.LogPDF(best) {
				best = z
			}
		}
	}
	return best
}

// beyond returns ∫ z^n·f(z) from z = start outward on that side, divided by unit.
func beyond(d dist.Distribution, n int, start, side, unit float64) float64 {
	integrand := func(x float64) float64 {
		return math.Pow(side*x, float64(n)) * math.Exp(d.LogPDF(side*x)-math.Log(unit))
	}
	from := max(side*start, side*mode(d))
	scale := max(1, from)
	outer := func(x float64) float64 { return scale * integrand(from+scale*x) }
	return quadrature.Integrate(integrand, side*start, from) + quadrature.Integrate(outer, 0, math.Inf(1))
}

func checkMoments(t *testing.T, d dist.Distribution) {
	assert.RelativeAbove(t, "mass", beyond(d, 0, 0, -1, 1)+beyond(d, 0, 0, 1, 1), 1, 1e-11, 1)
	assert.RelativeAbove(t, "mean", beyond(d, 1, 0, -1, 1)+beyond(d, 1, 0, 1, 1), 0, 1e-11, 1)

	// At ν = 2.05 half the variance lies past 10⁶, so the far tail is taken as the power it is.
	const far = 1e18
	variance := 0.0
	for _, side := range []float64{-1, 1} {
		inLogs := func(y float64) float64 { return math.Exp(3*y + d.LogPDF(side*math.Exp(y))) }
		split := max(side*mode(d), 0)
		inLevels := func(x float64) float64 { return x * x * math.Exp(d.LogPDF(side*x)) }
		variance += quadrature.Integrate(inLevels, 0, split) + quadrature.Integrate(inLevels, split, 2) +
			quadrature.Integrate(inLogs, math.Ln2, math.Log(far))
		if last := inLogs(math.Log(far)); last > 0 {
			variance += last / math.Log(last/inLogs(math.Log(far)+1))
		}
	}
	assert.RelativeAbove(t, "variance", variance, 1, 1e-10, 1)
}

func checkTails(t *testing.T, d dist.Distribution) {
	for _, p := range []float64{1e-200, 1e-50, 1e-12, 1e-4, 0.01, 0.2, 0.4999999, 0.5, 0.6, 0.95, 0.999, 1 - 1e-12} {
		q := d.Quantile(p)
		at := fmt.Sprintf(" at p = %g", p)
		assert.RelativeAbove(t, "CDF∘Quantile"+at, d.CDF(q), p, 1e-10, 0)
		if p < 0.5 {
			assert.RelativeAbove(t, "mass below the quantile"+at, beyond(d, 0, q, -1, p), 1, 1e-9, 0)
			assert.RelativeAbove(t, "TailMean"+at, d.TailMean(p), beyond(d, 1, q, -1, p), 1e-9, 0)
		} else {
			assert.RelativeAbove(t, "mass above the quantile"+at, beyond(d, 0, q, 1, 1-p), 1, 1e-9, 0)
			assert.RelativeAbove(t, "TailMean"+at, d.TailMean(p), -beyond(d, 1, q, 1, p), 1e-9, 0)
		}
	}
}

func checkSampler(t *testing.T, d dist.Distribution) {
	const n = 50_001
	draws := make([]float64, n)
	d.Sample(rand.New(rand.NewPCG(1, 2)), draws)

	var distance, product, previous float64
	for i, z := range draws {
		draws[i] = d.CDF(z)
		product += previous * (draws[i] - 0.5)
		previous = draws[i] - 0.5
	}
	assert.RelativeAbove(t, "standardized autocorrelation", 12*product/math.Sqrt(n), 0, 4, 1)
	slices.Sort(draws)
	for i, u := range draws {
		distance = max(distance, u-float64(i)/n, float64(i+1)/n-u)
	}
	assert.RelativeAbove(t, "Kolmogorov–Smirnov statistic", distance*math.Sqrt(n), 0, 1.95, 1) // the 0.1% point
}

// The Kolmogorov–Smirnov test sees little of the tails, where a VaR is read.
func TestSamplerTails(t *testing.T) {
	draws := make([]float64, 2_000_000)
	for family, shape := range map[*dist.Family][]float64{
		dist.Normal: nil, dist.StudentT: {3}, dist.SkewT: {5, -0.4}, dist.GED: {0.7}, dist.AsymmetricLaplace: {1.5},
	} {
		d := assert.Must(family.New(shape))
		d.Sample(rand.New(rand.NewPCG(3, 4)), draws)
		for _, p := range []float64{1e-4, 1e-2, 0.99, 0.9999} {
			q := d.Quantile(p)
			below := 0.0
			n := float64(len(draws))
			for _, z := range draws {
				if z <= q {
					below++
				}
			}
			assert.RelativeAbove(t, fmt.Sprintf("%s: draws below the %g quantile", family.Name, p),
				below-n*p, 0, 4, math.Sqrt(n*p*(1-p)))
		}
	}
}

func TestConcurrentSamplesRepeat(t *testing.T) {
	for _, family := range builtIn {
		d := assert.Must(family.New(starts(family)))
		d.Sample(rand.New(rand.NewPCG(5, 6)), nil)
		var runs [4][1000]float64
		var group sync.WaitGroup
		for i := range runs {
			group.Go(func() { d.Sample(rand.New(rand.NewPCG(5, 6)), runs[i][:]) })
		}
		group.Wait()
		for i := range runs {
			if runs[i] != runs[0] {
				t.Errorf("%s: one seed gave different draws", family.Name)
			}
		}
	}
}

func TestEdges(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, family := range builtIn {
		for _, shape := range shapes(family) {
			d := assert.Must(family.New(shape))
			got := fmt.Sprint(
				d.Quantile(0), d.Quantile(1), d.Quantile(-1), d.Quantile(2), d.Quantile(nan),
				d.TailMean(0), d.TailMean(1), d.TailMean(-1), d.TailMean(2), d.TailMean(nan),
				d.CDF(-inf), d.CDF(-1e300), d.CDF(1e300), d.CDF(inf), d.CDF(nan),
				d.LogPDF(-inf), d.LogPDF(inf), d.LogPDF(nan))
			if want := "-Inf +Inf NaN NaN NaN -Inf 0 NaN NaN NaN 0 0 1 1 NaN -Inf -Inf NaN"; got != want {
				t.Errorf("%s%v:\n got %s\nwant %s", family.Name, shape, got, want)
			}
			for _, p := range []float64{math.SmallestNonzeroFloat64, 1e-308,
				math.Nextafter(0.5, 0), math.Nextafter(1, 0)} {
				if q, mean := d.Quantile(p), d.TailMean(p); !(-inf < mean && mean < min(q, 0) && q < inf) {
					t.Errorf("%s%v at p = %g: quantile %g, tail mean %g", family.Name, shape, p, q, mean)
				}
			}
		}
	}
}

func TestQuantileAtRandomShapes(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, family := range builtIn {
		for range 20_000 {
			var shape []float64
			for _, p := range family.Shape {
				shape = append(shape, p.Lower+(p.Upper-p.Lower)*math.Pow(rng.Float64(), float64(1+3*rng.IntN(2))))
			}
			d := assert.Must(family.New(shape))
			p := math.Exp(-690*math.Pow(rng.Float64(), 6)) * (1 - 1e-16)
			q, mean := d.Quantile(p), d.TailMean(p)
			if back := d.CDF(q); !(math.Abs(back-p) <= 1e-10*p && mean < min(q, 0)) {
				t.Fatalf("%s%v at p = %g: quantile %g, its CDF %g, tail mean %g", family.Name, shape, p, q, back, mean)
			}
		}
	}
}

func starts(family *dist.Family) (shape []float64) {
	for _, p := range family.Shape {
		shape = append(shape, p.Start)
	}
	return shape
}

// BenchmarkSample reports the time of one draw.
func BenchmarkSample(b *testing.B) {
	for _, family := range builtIn {
		b.Run(family.Name, func(b *testing.B) {
			d := assert.Must(family.New(starts(family)))
			rng := rand.New(rand.NewPCG(1, 2))
			draws := make([]float64, 1024)
			for b.Loop() {
				d.Sample(rng, draws)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(draws)), "ns/op")
		})
	}
}

func BenchmarkNewQuantileTailMean(b *testing.B) {
	for _, family := range builtIn {
		b.Run(family.Name, func(b *testing.B) {
			shape := starts(family)
			for b.Loop() {
				d, _ := family.New(shape)
				d.Quantile(0.01)
				d.TailMean(0.01)
			}
		})
	}
}
