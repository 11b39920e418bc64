package regulatory

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"golang.org/x/sync/errgroup"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

func roundTrip[T any](value T) (copied T) {
	err := json.Unmarshal(assert.Must(json.Marshal(value)), &copied)
	return assert.Must(copied, err)
}

func workers(n int) volatility.Runner {
	return func(ctx context.Context, count int, item func(context.Context, int) error) error {
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(n)
		for i := range count {
			group.Go(func() error { return item(ctx, i) })
		}
		return group.Wait()
	}
}

// simulated returns percent returns on weekdays: GARCH(1,1) with fat tails and one common factor.
func simulated(seed uint64, assets, days int) Data {
	rng := rand.New(rand.NewPCG(seed, 1))
	data := Data{Units: market.Percent}
	for day := time.Date(2015, 1, 5, 0, 0, 0, 0, time.UTC); len(data.Dates) < days; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			data.Dates = append(data.Dates, day.Format(time.DateOnly))
		}
	}
	factor, scale := make([]float64, days), make([]float64, days)
	for t := range days {
		factor[t], scale[t] = rng.NormFloat64(), math.Exp(0.3*rng.NormFloat64()-0.09)
	}
	for i := range assets {
		returns, h := make(Column, days), 1.0
		for t := range returns {
			e := math.Sqrt(h) * scale[t] * (0.6*factor[t] + 0.8*rng.NormFloat64())
			returns[t], h = 0.02+e, 0.03+0.08*e*e+0.89*h
		}
		data.Assets, data.Returns = append(data.Assets, fmt.Sprintf("A%d", i)), append(data.Returns, returns)
	}
	return data
}

func held(asset string, amount float64, class portfolio.Class, horizon int) portfolio.Position {
	return portfolio.Position{Asset: asset, Amount: amount, Class: class, Horizon: horizon}
}

// randomBooks hold long and short positions of all classes and horizons.
func randomBooks(seed uint64, assets []string, count, size int) (portfolios []Portfolio) {
	rng := rand.New(rand.NewPCG(seed, 2))
	classes := []portfolio.Class{portfolio.Debt, portfolio.Equity, portfolio.ForeignExchange, portfolio.Commodity}
	for k := range count {
		p := Portfolio{Name: fmt.Sprintf("book-%05d", k)}
		for _, i := range rng.Perm(len(assets))[:size] {
			amount := math.Round(1e6 * (0.3 + rng.NormFloat64()))
			p.Positions = append(p.Positions, held(assets[i], amount, classes[i%4], frtb.Horizons[i%5]))
		}
		portfolios = append(portfolios, p)
	}
	return portfolios
}

func desk() Portfolio {
	return Portfolio{Name: "desk", Positions: Positions{
		held("A0", 3e6, "Equities", 10), held("A1", -1e6, "equity", 20),
		held("A2", 2e6, "FX", 60), held("A0", -5e5, "fx", 10),
	}}
}

func small(days int, portfolios ...Portfolio) Request {
	return Request{Data: simulated(1, 3, days), Settings: Settings{Paths: 2000, Seed: 7}, Portfolios: portfolios}
}

func run(t testing.TB, request Request, past map[string]*History) *Batch {
	t.Helper()
	batch, err := Run(t.Context(), request, past, nil)
	assert.NoError(t, err)
	return batch
}

// only returns the result of a batch of one portfolio, which must not fail.
func only(t testing.TB, request Request, past *History) *Result {
	t.Helper()
	r := run(t, request, map[string]*History{request.Portfolios[0].Name: past}).Results[0]
	if r.Failure != nil {
		t.Fatalf("%+v", *r.Failure)
	}
	return r
}

// tolerance is the relative error allowed to every figure.
const tolerance = 1e-9
