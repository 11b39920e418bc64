package covariance

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestRefusesSpecs(t *testing.T) {
	for _, c := range []struct {
		spec         string
		assets       int
		code         fault.Code
		field, words string
	}{
		{`{}`, 1, fault.InvalidValue, "data.series", "two assets"},
		{`{}`, 2001, fault.LimitExceeded, "data.series", "2000"},
		{`{"covariance": {"type": "dc"}}`, 2, fault.InvalidValue, "spec.covariance.type", "dcc"},
		{`{"covariance": {"asym": 1}}`, 2, fault.UnusedOption, "spec.covariance.asym", "adcc"},
		{`{"covariance": {"type": "ccc", "garch": 1}}`, 2, fault.UnusedOption, "spec.covariance.garch", "dcc"},
		{`{"covariance": {"arch": -1}}`, 2, fault.InvalidValue, "spec.covariance.arch", "negative"},
		{`{"covariance": {"garch": 6}}`, 2, fault.LimitExceeded, "spec.covariance.garch", "5"},
		{`{"covariance": {"estimator": "two_step", "pairs": "all"}}`,
			2, fault.UnusedOption, "spec.covariance.pairs", "composite"},
		{`{"covariance": {"target": "shrunk"}}`, 2, fault.InvalidValue, "spec.covariance.target", "shrinkage"},
		{`{"covariance": {"estimator": "two_step"}}`,
			201, fault.LimitExceeded, "spec.covariance.estimator", "composite"},
		{`{"covariance": {"pairs": "all"}}`, 201, fault.LimitExceeded, "spec.covariance.pairs", "ring"},
		{`{"covariance": {"form": "full"}}`, 7, fault.LimitExceeded, "spec.covariance.form", "diagonal"},
		{`{"covariance": {"form": "diagonal"}}`, 2000, fault.LimitExceeded, "spec.covariance.form", "scalar"},
		{`{"covariance": {"form": "diagonal", "arch": 2}}`, 2, fault.UnusedOption, "spec.covariance.form", "one lag"},
		{`{"covariance": {"distribution": "ged"}}`, 2, fault.InvalidValue, "spec.covariance.distribution", "normal"},
		{`{"covariance": {"fixed": [{"name": "alpha", "value": 0}]}}`,
			2, fault.UnusedOption, "spec.covariance.fixed.alpha", "a, b, nu"},
		{`{"covariance": {"fixed": [{"name": "a", "value": -1}]}}`,
			2, fault.InvalidValue, "spec.covariance.fixed.a", "from 0"},
		{`{"fixed": [{"name": "a", "value": 0}]}`, 2, fault.UnusedOption, "spec.fixed.a", "spec.covariance.fixed"},
		{`{"distribution": "skewt", "covariance": {"type": "ewma"}}`,
			2, fault.InvalidValue, "spec.distribution", "normal"},
		{`{"volatility": {"type": "gjr"}, "covariance": {"type": "ewma"}}`,
			2, fault.UnusedOption, "spec.volatility", "itself"},
		{`{"mean": {"type": "vector_ar", "ma": 1}}`, 2, fault.UnusedOption, "spec.mean", "only ar"},
		{`{"mean": {"type": "vector_ar", "ar": 2}}`, 200, fault.LimitExceeded, "spec.mean.ar", "arma"},
		{`{"margins": [{"asset": "X"}]}`, 2, fault.InvalidValue, "spec.margins[0].asset", `"X"`},
		{`{"margins": [{"asset": "S1", "mean": {"ar": -1}}]}`,
			2, fault.InvalidValue, "spec.margins[0].mean.ar", "S1: "},
	} {
		refusedWith(t, parse(t, c.spec).Validate(assetNames(c.assets)), c.code, c.field, c.words)
	}
}

func TestRefusesData(t *testing.T) {
	for _, c := range []struct {
		spoil        func(d *Data)
		code         fault.Code
		field, words string
	}{
		{func(d *Data) { *d = Data{} }, fault.InvalidValue, "data.series", ""},
		{func(d *Data) { *d = d.rows(0, 0) }, fault.TooFewObservations, "data.series", "minimum"},
		{func(d *Data) { d.Assets[2] = "S0" }, fault.InvalidValue, "data.series[2].name", "twice"},
		{func(d *Data) { d.Returns[1] = d.Returns[1][1:] }, fault.InvalidValue, "data.series[1]", "199"},
		{func(d *Data) { d.Returns[1][7] = math.NaN() }, fault.InvalidValue, "data.series[1].returns[7]", "S1: "},
		{func(d *Data) { clear(d.Returns[2]) }, fault.ConstantSeries, "data.series[2].returns", "S2: "},
		{func(d *Data) { d.Regressors = []volatility.Regressor{{Name: "x"}} },
			fault.UnusedOption, "data.regressors.x", ""},
	} {
		for _, mean := range []string{"constant", "vector_ar"} {
			data := market(1, 3, 200)
			c.spoil(&data)
			_, err := Fit(t.Context(), parse(t, `{"mean": {"type": "`+mean+`"}}`), data, quick)
			refusedWith(t, err, c.code, c.field, c.words)
		}
	}
	for _, members := range []string{
		`"fixed": [{"name": "a", "value": 0.3}, {"name": "b", "value": 0.7}]`,
		`"fixed": [{"name": "a", "value": 1}]`,
		`"distribution": "t", "fixed": [{"name": "a", "value": 0.3}, {"name": "b", "value": 0.8}]`,
		`"form": "diagonal", "fixed": [{"name": "a[S0]", "value": 0.8}, {"name": "b[S0]", "value": 0.8}]`,
	} {
		_, err := Fit(t.Context(), gaussian(t, members), market(1, 3, 200), quick)
		refusedWith(t, err, fault.InvalidValue, "spec.covariance.fixed")
	}
}

func TestRefusesUses(t *testing.T) {
	data := market(1, 3, 200)
	m, ctx := fit(t, Spec{}, data, quick), t.Context()
	failure := func(_ any, err error) error { return err }
	refusedWith(t, failure(m.Forecast(ctx, ForecastOptions{})), fault.InvalidValue, "horizon")
	refusedWith(t, failure(m.Forecast(ctx, ForecastOptions{Horizon: 1, Assets: []string{"S1", "X"}})),
		fault.InvalidValue, "assets[1]", `"X"`)
	refusedWith(t, failure(m.Subset([]string{"S1", "S1"})), fault.InvalidValue, "assets[1]", "twice")
	refusedWith(t, failure(m.Simulate(ctx, SimulateOptions{Horizon: 1}, nil)), fault.InvalidValue, "paths")
	refusedWith(t, failure(m.Filter(ctx, data.rows(0, 199), FilterOptions{})),
		fault.TooFewObservations, "data.series", "200")
	refusedWith(t, failure(m.Filter(ctx, data, FilterOptions{Pairs: [][2]string{{"S0", "X"}}})),
		fault.InvalidValue, "pairs[0][1]")
	refusedWith(t, failure(m.Filter(ctx, data, FilterOptions{Portfolios: [][]float64{{1}}})),
		fault.InvalidValue, "portfolios[0]")
	refusedWith(t, failure(m.Filter(ctx, data, FilterOptions{Pairs: make([][2]string, 100_000)})),
		fault.LimitExceeded, "pairs")
	refusedWith(t, failure(m.Advance(ctx, data.columns(0, 2), AdvanceOptions{})),
		fault.InvalidValue, "data.series", `"S1"`)
	refusedWith(t, failure(m.Advance(ctx, market(1, 4, 2), AdvanceOptions{})),
		fault.InvalidValue, "data.series[3].name", `"S3"`)
	refusedWith(t, failure(m.Advance(ctx, data.rows(0, 0), AdvanceOptions{})), fault.TooFewObservations, "data.series")

	for _, spoil := range []func(m *Model){
		func(m *Model) { *m = Model{} },
		func(m *Model) { m.State = m.State[1:] },
		func(m *Model) { m.Order = []int{0, 0, 1} },
		func(m *Model) { m.Params = m.Params[1:] },
		func(m *Model) { m.Margins = append(slices.Clone(m.Margins[1:]), nil) },
		func(m *Model) { m.VectorAR = &VectorAutoregression{} },
	} {
		broken := *m
		spoil(&broken)
		_, err := broken.Forecast(ctx, ForecastOptions{Horizon: 1})
		refusedWith(t, err, fault.InvalidValue, "", "do not match")
	}
	for _, text := range []string{`"AAAA"`, `"?"`, `"AAAAAAAA+H8="`} {
		if json.Unmarshal([]byte(text), new(Numbers)) == nil {
			t.Errorf("%s is taken for numbers", text)
		}
	}
}
