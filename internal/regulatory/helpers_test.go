package regulatory

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"golang.org/x/sync/errgroup"

	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func roundTrip[T any](value T) (copied T) {
	return *must(&copied, json.Unmarshal(must(json.Marshal(value)), &copied))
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
	data := Data{Units: valueatrisk.Percent}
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

// randomBooks hold long and short positions of all classes and horizons.
func randomBooks(seed uint64, assets []string, count, size int) (portfolios []Portfolio) {
	rng := rand.New(rand.NewPCG(seed, 2))
	for k := range count {
		p := Portfolio{Name: fmt.Sprintf("book-%05d", k)}
		for _, i := range rng.Perm(len(assets))[:size] {
			p.Positions = append(p.Positions,
				Position{assets[i], math.Round(1e6 * (0.3 + rng.NormFloat64())), []Class{Debt, Equity, ForeignExchange, Commodity}[i%4], horizons[i%5]})
		}
		portfolios = append(portfolios, p)
	}
	return portfolios
}

func desk() Portfolio {
	return Portfolio{Name: "desk", Positions: []Position{
		{"A0", 3e6, "Equities", 10}, {"A1", -1e6, "equity", 20}, {"A2", 2e6, "FX", 60}, {"A0", -5e5, "fx", 10},
	}}
}

func small(days int, portfolios ...Portfolio) Request {
	return Request{Data: simulated(1, 3, days), Settings: Settings{Paths: 2000, Seed: 7}, Portfolios: portfolios}
}

func run(t testing.TB, request Request, past map[string]*History) *Batch {
	t.Helper()
	batch, err := Run(t.Context(), request, past, nil)
	if err != nil {
		t.Fatal(err)
	}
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

func near(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func has(warnings []fault.Warning, code fault.Code) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool { return w.Code == code })
}
