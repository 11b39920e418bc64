package regulatory

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestABadPortfolioFailsAlone(t *testing.T) {
	request := Request{Data: simulated(1, 5, 520), Settings: Settings{Paths: 1000}, Portfolios: []Portfolio{desk()}}
	request.Data.Returns[3][17] = math.NaN()
	clear(request.Data.Returns[4])
	alone := only(t, request, nil)

	one := func(asset string, amount float64) Positions { return Positions{{Asset: asset, Amount: amount}} }
	sound := one("A0", 1)
	stressed := func(from, to string) Portfolio { return Portfolio{Positions: sound, StressPeriod: &Period{from, to}} }
	// Each portfolio is named for a part of its failure.
	cases := map[string]Portfolio{
		`positions[0].asset: the data have no asset "a0"; did you mean "A0"?`: {Positions: one("a0", 1)},

		"positions: there are none":               {},
		`"A3" has no usable return on 2015-01-28`: {Positions: one("A3", 1)},
		`"A4" has the same return`:                {Positions: one("A4", 1)},
		"positions[0].amount: NaN":                {Positions: one("A0", math.NaN())},
		"positions[0].liquidity_horizon: 30":      {Positions: Positions{held("A0", 1, portfolio.Equity, 30)}},
		"reference[0].asset":                      {Positions: sound, Reference: one("Z", 1)},
		"reference: it holds nothing":             {Positions: sound, Reference: one("A0", 0)},
		"net_assets: -1":                          {Positions: sound, NetAssets: -1},
		"fund_rule: rule 18f-4 needs three years": {Positions: sound, NetAssets: 1, FundRule: funds.SEC18f4},
		"stress_period.from: the period begins":   stressed("2008-01-01", "2008-12-31"),
		"stress_period.to: the period ends":       stressed("2016-06-01", "2017-05-31"),
		"stress_period: 2015-02-01 to 2015-11-30": stressed("2015-02-01", "2015-11-30"),

		"var_limit.confidence: a window of 250": {
			Positions: sound, VaRLimit: &portfolio.Limit{Amount: 1, Confidence: 0.999},
		},
		"actual[0].date":             {Positions: sound, Actual: []Profit{{"1/2/2016", 1}}},
		"actual: 2016-02-01 has two": {Positions: sound, Actual: []Profit{{"2016-02-01", 1}, {"2016-02-01", 2}}},
		"line 7": {
			Positions: sound, Failure: &Failure{Code: fault.InvalidValue, Message: "line 7"},
		},
		"name: 2 portfolios": {Positions: sound},
	}
	for name, p := range cases {
		p.Name = name
		request.Portfolios = append(request.Portfolios, p)
	}
	request.Portfolios = append(request.Portfolios, Portfolio{Name: "name: 2 portfolios", Positions: sound})
	batch := run(t, request, nil)
	if s := batch.Summary; s.Status != Incomplete || len(s.Failed) != len(cases) ||
		!assert.Warned(s.Warnings, UnusableAsset) {
		t.Fatalf("%+v", s)
	}
	for _, f := range batch.Summary.Failed {
		if got := f.Field + ": " + f.Message; !strings.Contains(got, f.Name) {
			t.Errorf("got %q, want %q", got, f.Name)
		}
	}
	for _, r := range batch.Results {
		if r.Name == "desk" && r.Digest != alone.Digest {
			t.Error("the others changed the sound portfolio")
		}
	}
	request.Portfolios = request.Portfolios[1:]
	if s := run(t, request, nil).Summary; len(s.Failed) != s.Portfolios {
		t.Errorf("with no sound portfolio: %+v", s)
	}
}

func TestRefusals(t *testing.T) {
	later := run(t, small(520, desk()), nil).Models[1]
	for want, spoil := range map[string]func(*Request){
		"as_of: 2017-01-02 is past the end":   func(r *Request) { r.AsOf = "2017-01-02" },
		"as_of: the historical VaR needs 250": func(r *Request) { r.AsOf = "2015-06-01" },
		"as_of: the historical VaR needs 600": func(r *Request) { r.Settings.Window = 600 },
		`as_of: "yesterday"`:                  func(r *Request) { r.AsOf = "yesterday" },
		"data.units":                          func(r *Request) { r.Data.Units = "" },
		"data.return_type":                    func(r *Request) { r.Data.ReturnType = "difference" },
		"data.dates: a batch needs":           func(r *Request) { r.Data.Dates = nil },
		"data.dates[5]":                       func(r *Request) { r.Data.Dates[5] = r.Data.Dates[4] },
		"data.series[1]":                      func(r *Request) { r.Data.Returns[1] = r.Data.Returns[1][1:] },
		"window: 100":                         func(r *Request) { r.Settings.Window = 100 },
		"paths: 10":                           func(r *Request) { r.Settings.Paths = 10 },
		"basis":                               func(r *Request) { r.Settings.Basis = "smaller" },
		"liquidity_horizons.fx": func(r *Request) {
			r.Settings.Horizons = map[portfolio.Class]int{"fx": 15}
		},
		"stress_period.from": func(r *Request) {
			r.Settings.StressPeriod = &Period{From: "2016-06-01"}
		},
		"portfolios: there are none":           func(r *Request) { r.Portfolios = nil },
		"portfolios[0].name":                   func(r *Request) { r.Portfolios[0].Name = " " },
		"spec.covariance.type":                 func(r *Request) { r.Spec.Covariance.Type = "copula" },
		"model: it has seen the returns up to": func(r *Request) { r.Model, r.AsOf = later, r.Data.Dates[510] },
		"daily returns": func(r *Request) {
			for i := range r.Data.Dates {
				r.Data.Dates[i] = time.Date(2005, 1, 7*i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			}
		},
	} {
		request := small(520, desk())
		spoil(&request)
		_, err := NewPlan(request)
		if _, refused := errors.AsType[*fault.Error](err); !refused || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	request := small(520, desk()) // which ends on Friday, 2016-12-30
	request.AsOf = "2017-01-01"
	if s := run(t, request, nil).Summary; !assert.Warned(s.Warnings, NotATradingDay) || s.Date != "2016-12-30" ||
		assert.Warned(s.Warnings, DefaultHorizon) {
		t.Errorf("on a Sunday: %+v", s)
	}
	request.AsOf, request.Settings.AllowStale = "2017-03-01", true
	request.Portfolios[0].Positions[1] = portfolio.Position{Asset: "A1", Amount: 5, Class: "Crypto"}
	request.Portfolios[0].Actual = []Profit{{"2016-12-25", 1}}
	clear(request.Data.Returns[1][320:])
	batch := run(t, request, nil)
	for _, code := range []fault.Code{StaleData, DefaultHorizon, volatility.StalePrices,
		UnmappedClass, UnmatchedActual} {
		if !assert.Warned(batch.Results[0].Report.Warnings, code) &&
			(code == volatility.StalePrices || !assert.Warned(batch.Summary.Warnings, code)) {
			t.Errorf("no warning %s", code)
		}
	}
}
