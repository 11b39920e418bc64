package covariance

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

var (
	quick      = FitOptions{Inference: volatility.NoInference}
	background = context.Background()
)

// parse reads a spec in JSON.
func parse(tb testing.TB, text string) (spec Spec) {
	tb.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	assert.NoError(tb, decoder.Decode(&spec))
	v := &spec.Volatility
	if v.Type != "" && v.Arch+v.Asym+v.Garch == 0 {
		usual := v.Type.Usual()
		v.Arch = usual.Arch
		v.Asym = usual.Asym
		v.Garch = usual.Garch
	}
	return spec
}

// gaussian returns a spec with normal errors and the given members of its covariance.
func gaussian(tb testing.TB, members string) Spec {
	tb.Helper()
	return parse(tb, `{"distribution": "normal", "covariance": {`+members+`}}`)
}

func fit(tb testing.TB, spec Spec, data Data, options FitOptions) *Model {
	tb.Helper()
	m, err := Fit(tb.Context(), spec, data, options)
	assert.NoError(tb, err)
	return m
}

func param(m *Model, name string) volatility.Estimate {
	return m.Params[slices.IndexFunc(m.Params, func(p volatility.Estimate) bool { return p.Name == name })]
}

// tomorrow returns the one-day forecast.
func tomorrow(m *Model) Step {
	return assert.Must(m.Forecast(background, ForecastOptions{Horizon: 1})).Steps[0]
}

// workers returns a Runner with so many goroutines for each call.
func workers(count int) volatility.Runner {
	return func(ctx context.Context, n int, item func(context.Context, int) error) error {
		var next atomic.Int64
		var group sync.WaitGroup
		failures := make([]error, n)
		work := func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				failures[i] = item(ctx, i)
			}
		}
		for range min(count, n) - 1 {
			group.Go(work)
		}
		work()
		group.Wait()
		return cmp.Or(failures...)
	}
}

func positiveDefinite(m Matrix) bool {
	return new(mat.Cholesky).Factorize(mat.NewSymDense(m.Size(), m.square()))
}

// refusedWith is assert.Refused, and also checks that the message has the words.
func refusedWith(tb testing.TB, err error, code fault.Code, field string, words ...string) {
	tb.Helper()
	assert.Refused(tb, err, code, field)
	refusal, ok := errors.AsType[*fault.Error](err)
	for _, word := range words {
		if ok && !strings.Contains(refusal.Message, word) {
			tb.Errorf("the message %q lacks %q", refusal.Message, word)
		}
	}
}

// warns reports whether a warning with that code has the words.
func warns(warnings []fault.Warning, code fault.Code, words string) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool {
		return w.Code == code && strings.Contains(w.Message, words)
	})
}

func assetNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint("S", i)
	}
	return names
}

func (d Data) rows(from, to int) Data {
	part := Data{Assets: d.Assets}
	for _, column := range d.Returns {
		part.Returns = append(part.Returns, slices.Clone(column[from:to]))
	}
	return part
}

func (d Data) columns(places ...int) Data {
	return Data{Assets: lists.Pick(d.Assets, places), Returns: lists.Pick(d.Returns, places)}.rows(0, len(d.Returns[0]))
}

// garchColumns gives each column of shocks a GARCH(1,1) variance and a mean.
func garchColumns(columns [][]float64) Data {
	for i, column := range columns {
		level := 1 + float64(i%4)/2
		h := level
		for t, z := range column {
			e := math.Sqrt(h) * z
			column[t] = 0.03 + e
			h = 0.04*level + 0.08*e*e + 0.88*h
		}
	}
	return Data{Assets: assetNames(len(columns)), Returns: columns}
}

// market simulates many assets cheaply: one factor, whose strength wanders.
func market(seed uint64, n, days int) Data {
	rng, columns := rand.New(rand.NewPCG(seed, 2)), zeros(n, days)
	drift := 0.0
	for t := range days {
		drift = 0.97*drift + 0.1*rng.NormFloat64()
		factor := rng.NormFloat64()
		for i, column := range columns {
			loading := math.Tanh(0.4 + 0.1*float64(i%5) + drift)
			column[t] = loading*factor + math.Sqrt(1-loading*loading)*rng.NormFloat64()
		}
	}
	return garchColumns(columns)
}

// simulator draws returns from any family, at the given parameters. Its targets are those of a market.
func simulator(tb testing.TB, spec Spec, truth []volatility.Param, n int) func(seed uint64, days int) Data {
	tb.Helper()
	spec.Covariance.Fixed = truth
	spec.Mean = volatility.Mean{}
	l := assert.Must(fit(tb, spec, market(1, n, 1000), quick).check())
	return func(seed uint64, days int) Data {
		w := l.startRecursion(l.theta, l.model.Targets)
		matrix := make(Matrix, packed.Len(n))
		columns := zeros(n, days)
		rng := rand.New(rand.NewPCG(seed, 3))
		x := make([]float64, n)
		u := make([]float64, n)
		factor := make([]float64, n*n)
		for t := range days {
			w.current(matrix)
			if !linalg.Cholesky(factor, matrix.square(), n) {
				tb.Fatalf("day %d has no positive definite matrix", t)
			}
			scale := 1.0
			if l.student {
				nu := l.nu(l.theta)
				scale = math.Sqrt((nu - 2) / distuv.ChiSquared{K: nu, Src: rng}.Rand())
			}
			for i, column := range columns {
				u[i] = scale * rng.NormFloat64()
				x[i] = num.Dot(u[:i+1], factor[i*n:])
				column[t] = x[i]
			}
			w.Observe(w.state, x)
		}
		if !l.ModelsVariances {
			return garchColumns(columns)
		}
		return Data{Assets: assetNames(n), Returns: columns}
	}
}

// noShocks is a Draw that leaves every shock at zero.
func noShocks(*rand.Rand, [][]float64) {}
