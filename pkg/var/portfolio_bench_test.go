package valueatrisk

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// BenchmarkPortfolio holds all assets of a DCC model of 2,500 days, runs on one core, and shows
// what Cost guessed.
func BenchmarkPortfolio(b *testing.B) {
	for _, assets := range []int{30, 1000} {
		b.Run(fmt.Sprint("assets=", assets), func(b *testing.B) {
			data := factorData(assets, 2500)
			model := fitJoint(b, moving, data)
			for _, req := range []PortfolioRequest{
				{Settings: Settings{Method: Parametric}},
				{Settings: Settings{Method: Parametric}, Analysis: everything},
				{Settings: Settings{Method: FilteredHistorical}, Analysis: everything},
				{Settings: Settings{Method: EVT}},
				{Settings: Settings{Method: MonteCarlo}},
				{Settings: Settings{Method: MonteCarlo}, Analysis: everything},
				{Settings: Settings{Method: MonteCarlo, Horizon: 10, Paths: 10_000}},
			} {
				req.Confidence = levels(0.99)
				req.Units = Percent
				req.Sample = data
				for _, name := range data.Assets {
					req.Positions = append(req.Positions, Holding{Asset: name, Size: 1})
				}
				b.Run(fmt.Sprintf("%s/%d/parts=%t", req.Method, max(1, req.Horizon), req.Components),
					func(b *testing.B) {
						for b.Loop() {
							valued(b, model, req)
						}
						b.ReportMetric(float64(req.Cost(model.Spec, assets, 2500)), "guessed-ns/op")
					})
			}
		})
	}
}

// BenchmarkMarket prepares 500 assets and values 10,000 portfolios of 50 positions, on two workers.
func BenchmarkMarket(b *testing.B) {
	data := factorData(500, 2500)
	model, rng := fitJoint(b, moving, data), rand.New(rand.NewPCG(1, 2))
	portfolios := make([]Portfolio, 10_000)
	for p := range portfolios {
		for _, i := range rng.Perm(500)[:50] {
			portfolios[p].Positions = append(portfolios[p].Positions, Holding{
				Asset: data.Assets[i], Size: rng.NormFloat64(),
			})
		}
	}
	for _, s := range []Settings{
		{Method: Parametric},
		{Method: Historical},
		{Method: FilteredHistorical},
		{Method: MonteCarlo, Horizon: 10, Paths: 20_000},
	} {
		s.Confidence = levels(0.99, 0.975)
		s.Units = Percent
		s.Sample = data
		s.Runner = workers(2)
		b.Run(string(s.Method), func(b *testing.B) {
			for b.Loop() {
				market := assert.Must(Prepare(b.Context(), model, s, nil))
				if err := s.Runner(b.Context(), len(portfolios), func(ctx context.Context, p int) error {
					_, err := market.Compute(ctx, portfolios[p], Analysis{})
					return err
				}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
