package volatility

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

// restless returns simulated data with clusters, an outlier, two regressors, a realized variance and a clock.
func restless(n int, seed uint64) (returns []float64, columns []Regressor) {
	rng := rand.New(rand.NewPCG(seed, 7))
	h := 1.0
	columns = []Regressor{{Name: "rate"}, {Name: "fear"}, {Name: "realized_variance"}, {Name: "clock"}}
	for t := range n {
		e := math.Sqrt(h) * rng.NormFloat64()
		h = 0.1 + 0.15*e*e + 0.75*h
		returns = append(returns, 0.003*(0.1+e))
		columns[0].Values = append(columns[0].Values, 40*rng.NormFloat64())
		columns[1].Values = append(columns[1].Values, 300*rng.ExpFloat64())
		columns[2].Values = append(columns[2].Values, 9e-6*h*(1+math.Sin(float64(t*t))/3))
		columns[3].Values = append(columns[3].Values, float64(t%8*60))
	}
	returns[n/2] *= 4
	return returns, columns
}

func estimatorFor(t *testing.T, spec Spec, returns []float64, columns []Regressor) *estimator {
	t.Helper()
	l := assert.Must(layoutOf(spec))
	s := assert.Must(newSample(l, Data{returns, columns}.usedBy(spec)))
	e := assert.Must(newEstimator(l, s))
	t.Cleanup(e.release)
	return e
}

// inside returns a point near the first start at which no parameter is zero or on a bound.
func inside(e *estimator, seed uint64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 9))
	x := slices.Clone(e.first)
	for k := range x {
		x[k] = 0.9*x[k] + 0.01 + 0.02*rng.Float64()
	}
	return x
}

func checkDerivatives(
	t *testing.T, what string, x []float64, f func(x []float64, derivatives bool, out *jet.Expansion),
) {
	t.Helper()
	const step = 2e-6
	n := len(x)
	here := jet.NewExpansion(n)
	up := jet.NewExpansion(n)
	down := jet.NewExpansion(n)
	f(x, true, &here)
	f(x, false, &up)
	if !(math.Abs(up.Value-here.Value) < 1e-9) {
		t.Fatalf("%s is %v with derivatives and %v without", what, here.Value, up.Value)
	}
	for i := range x {
		moved := slices.Clone(x)
		moved[i] = x[i] + step
		f(moved, true, &up)
		moved[i] = x[i] - step
		f(moved, true, &down)
		want := (up.Value - down.Value) / (2 * step)
		if !(math.Abs(here.Gradient[i]-want) < 1e-5*(1+math.Abs(want))) {
			t.Errorf("%s: gradient %d is %v, differences give %v", what, i, here.Gradient[i], want)
		}
		for j := range x {
			size := 1 + math.Sqrt(math.Abs(here.Hessian[i*n+i]*here.Hessian[j*n+j])) + math.Abs(here.Hessian[i*n+j])
			want := (up.Gradient[j] - down.Gradient[j]) / (2 * step)
			if !(math.Abs(here.Hessian[i*n+j]-want) < 1e-5*size) {
				t.Errorf("%s: Hessian %d,%d is %v, differences give %v", what, i, j, here.Hessian[i*n+j], want)
			}
		}
	}
}

func TestDerivativesOfEveryCombination(t *testing.T) {
	variances := []Volatility{
		{Type: GJR, Arch: 1, Asym: 2, Garch: 2, Regressors: []string{"fear"}},
		{Type: GJR, Arch: 1, Asym: 1, Garch: 1, Targeting: true},
		{Type: IGARCH, Arch: 2, Garch: 1},
		{Type: EGARCH, Arch: 2, Asym: 1, Garch: 3, Regressors: []string{"rate"}},
		{Type: EGARCH, Arch: 1, Asym: 1, Garch: 1, Targeting: true},
		{Type: APARCH, Arch: 2, Asym: 1, Garch: 1, Regressors: []string{"fear"}},
		{Type: APARCH, Arch: 1, Asym: 1, Garch: 1, Targeting: true, Regressors: []string{"fear"}},
		{Type: FIGARCH, Garch: 1, Truncation: 30, Regressors: []string{"fear"}},
		{Type: MSGARCH, Arch: 1, Garch: 1, Regimes: 3},
		{Type: HAR, Logs: true},
	}
	for _, family := range families {
		variances = append(variances, family.usual)
	}
	means := []Mean{
		{Type: ZeroMean}, {}, {AR: 3, MA: 1}, {InMean: VolatilityInMean},
		{AR: 1, MA: 2, InMean: VarianceInMean, Regressors: []string{"rate"}},
	}
	returns, columns := restless(160, 1)
	for v, variance := range variances {
		for m, mean := range means {
			if mean.InMean != "" && variance.Type.family().takes&premium == 0 {
				continue
			}
			for d, errors := range []*dist.Family{dist.Normal, dist.StudentT, dist.SkewT,
				dist.GED, dist.AsymmetricLaplace} {
				// Every two of the mean, variance and distribution meet each presample rule.
				presample := []Presample{SampleVariance, MeanSquare, Backcast}[(v+m+d)%3]
				spec := Spec{Mean: mean, Volatility: variance, Distribution: errors, Presample: presample}
				if (v+2*m+d)%4 == 0 && variance.Type.family().takes&seasonality != 0 {
					spec.Seasonality.Harmonics = 1
				}
				t.Run(fmt.Sprint(variance, mean, errors.Name, presample, spec.Seasonality), func(t *testing.T) {
					e := estimatorFor(t, spec, returns, columns)
					e.smoothing = smoothing{0.05, 0.05}
					x := inside(e, uint64(v))
					checkDerivatives(t, "log-likelihood", x, e.objective(t.Context()))
					for j, constraint := range e.problem.Constraints {
						checkDerivatives(t, e.edges[j], x, constraint.Evaluate)
					}
				})
			}
		}
	}
}

// The engine works in blocks, which a long memory and a chain of regimes must pass through.
func TestDerivativesOfALongSample(t *testing.T) {
	returns, columns := restless(chain.BlockLength+300, 2)
	for _, variance := range []Volatility{
		{Type: FIGARCH, Arch: 1, Garch: 1, Truncation: 4200},
		{Type: HARCH},
		{Type: MSGARCH, Arch: 1, Garch: 1},
	} {
		e := estimatorFor(t, Spec{Mean: Mean{MA: 1}, Volatility: variance, Presample: MeanSquare}, returns, columns)
		checkDerivatives(t, string(variance.Type), inside(e, 1), e.objective(t.Context()))
	}
}

func TestStableLagsAreThoseWhoseResponseFades(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	counts := map[bool]int{}
	for range 2000 {
		order := 2 + rng.IntN(4)
		l, _ := layoutOf(Spec{Mean: Mean{AR: order}, Volatility: Volatility{Type: ConstantVariance}})
		p := newParams[jet.Jet](l)
		ar := make([]float64, order)
		for i := range ar {
			ar[i] = 0.5 * rng.NormFloat64()
			p.ar[i] = jet.Constant(ar[i])
		}
		last := 0.0
		for _, y := range impulseResponse(ar, ar, 600)[590:] {
			last += math.Abs(y)
		}
		if last > 1e-3 && last < 1e3 {
			continue // too near the edge to tell
		}
		accepted := math.Abs(ar[order-1]) < 1 && !slices.ContainsFunc(l.constraints, func(c constraint) bool {
			return !(c.slack(p).Float() >= 0)
		})
		counts[accepted]++
		if accepted != (last <= 1e-3) {
			t.Fatalf("%v is accepted: %v; its response ends at %v", ar, accepted, last)
		}
	}
	if min(counts[true], counts[false]) < 300 {
		t.Fatalf("too few of one kind: %v", counts)
	}
}
