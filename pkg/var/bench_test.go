package valueatrisk

import (
	"fmt"
	"testing"
)

// BenchmarkMonteCarlo takes the 10-day VaR of a GJR model with t errors from 100,000 paths.
func BenchmarkMonteCarlo(b *testing.B) {
	model, _ := clustered(b)
	for _, n := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				compute(b, model, Request{Horizon: 10, Paths: 100_000, Runner: workers(n)})
			}
		})
	}
}

// BenchmarkMethods runs on one core and 2,000 returns, and shows what Cost guessed.
func BenchmarkMethods(b *testing.B) {
	model, data := clustered(b)
	for _, m := range methods {
		for _, horizon := range []int{1, 10} {
			req := Request{Confidence: levels(0.99), Method: m.name, Horizon: horizon, Sample: data}
			if req.Validate() != nil {
				continue
			}
			b.Run(fmt.Sprint(m.name, "/", horizon), func(b *testing.B) {
				for b.Loop() {
					if _, err := Compute(b.Context(), model, req); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(req.Cost(len(data.Returns))), "guessed-ns/op")
			})
		}
	}
}

func BenchmarkExactAmounts(b *testing.B) {
	model, _ := clustered(b)
	for _, exact := range []bool{false, true} {
		b.Run(fmt.Sprint(exact), func(b *testing.B) {
			req := Request{Confidence: levels(0.99), Units: Percent, Value: new(1e6), ExactAmounts: exact}
			for b.Loop() {
				compute(b, model, req)
			}
		})
	}
}
