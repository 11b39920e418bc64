package diagnostics_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/pkg/diagnostics"
)

// process simulates n observations.
type process func(rng *rand.Rand, n int) []float64

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func generate(n int, value func(t int) float64) []float64 {
	x := make([]float64, n)
	for t := range x {
		x[t] = value(t)
	}
	return x
}

func normal(rng *rand.Rand, n int) []float64 {
	return generate(n, func(int) float64 { return rng.NormFloat64() })
}

// student5 is Student's t with 5 degrees of freedom, scaled to variance 1.
func student5(rng *rand.Rand, n int) []float64 {
	return generate(n, func(int) float64 {
		squares := 0.0
		for _, z := range normal(rng, 5) {
			squares += z * z
		}
		return rng.NormFloat64() * math.Sqrt(3/squares)
	})
}

func ar1(phi float64) process {
	return func(rng *rand.Rand, n int) []float64 {
		x := normal(rng, n)
		for t := 1; t < n; t++ {
			x[t] += phi * x[t-1]
		}
		return x
	}
}

// gjr has normal innovations and a long-run variance of 1.
func gjr(alpha, gamma, beta float64) process {
	return func(rng *rand.Rand, n int) []float64 {
		h := 1.0
		return generate(n, func(int) float64 {
			e := math.Sqrt(h) * rng.NormFloat64()
			h = 1 - alpha - gamma/2 - beta + alpha*e*e + gamma*e*min(e, 0) + beta*h
			return e
		})
	}
}

func trending(p process) process {
	return func(rng *rand.Rand, n int) []float64 {
		x := p(rng, n)
		return generate(n, func(t int) float64 { return x[t] + 0.01*float64(t) })
	}
}

// regimes multiplies equal stretches of p by the volatilities.
func regimes(p process, volatilities ...float64) process {
	return func(rng *rand.Rand, n int) []float64 {
		x := p(rng, n)
		return generate(n, func(t int) float64 { return x[t] * volatilities[t*len(volatilities)/n] })
	}
}

func scaled(x []float64, factor float64) []float64 {
	return generate(len(x), func(t int) float64 { return factor * x[t] })
}

func failure[T any](_ T, err error) error { return err }

// find returns the named test of a report.
func find(t *testing.T, report *diagnostics.Report, name string) diagnostics.Test {
	t.Helper()
	for _, test := range report.Tests {
		if test.Name == name {
			return test
		}
	}
	t.Fatalf("no test %s; skipped: %v", name, report.Skipped)
	return diagnostics.Test{}
}
