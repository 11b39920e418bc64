package handlers

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// tried lists each candidate's parameters, or a failed one's code, in alphabetical order.
func tried(found contract.Selection) (models []string) {
	for _, c := range found.Ranking {
		var names []string
		for _, p := range c.Params {
			names = append(names, p.Name)
		}
		models = append(models, strings.Join(names, " "))
	}
	for _, c := range found.Failed {
		models = append(models, c.Reason.Code)
	}
	slices.Sort(models)
	return models
}

func TestASelectionWithOnlyDataFindsTheSimulatedModel(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Returns(2, 1000))
	found := r.Post("/v1/selections", with(t, data, "")).Selection(200)
	assert.Equal(t, "candidates", len(tried(found)), 36)
	assert.Equal(t, "models stored", r.modelCount(), 0)
	same(t, "the best", found.Best, r.fit(data.Returns, normal).Fit)
	for i, c := range found.Ranking {
		assert.Equal(t, "rank", c.Rank, i+1)
		assert.Within(t, "delta", c.Delta, c.Bic-*found.Best.Bic, 1e-9)
		wantThat(t, "in order", c.Bic >= found.Ranking[max(i-1, 0)].Bic)
	}
}

func TestAGridSkipsWhatAFamilyLacksAndRepeatsNothing(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Returns(2, 500))
	const plain = `"spec": {"mean": {"type": "zero"}, "distribution": "normal"}, `
	for members, want := range map[string][]string{
		plain + `"grid": {"volatility": ["arch", "garch", "gjr", "ewma", "constant", "arch"],
			"asym": [0], "garch": [0, 1, 1]}`: {
			"omega", "omega alpha1", "omega alpha1 beta1", "omega alpha1 decay",
		},
		plain + `"grid": {"volatility": ["tgarch"], "arch": [0, 1], "asym": [1, 2]}`: {"omega alpha1 gamma1 beta1"},
		`"spec": {"volatility": {"type": "constant"}, "distribution": "normal"},
			"grid": {"mean": ["zero", "constant", "arma"], "ar": [0, 1]}`: {
			"mu ar1 omega", "mu omega", "omega",
		},
		plain + `"grid": {}, "candidates": [{"mean": {"type": "zero"}, "distribution": "normal"},
			{"volatility": {"type": "arch"}}]`: {
			"mu omega alpha1 nu", "omega alpha1 beta1",
		},
	} {
		same(t, members, tried(r.Post("/v1/selections", with(t, data, members)).Selection(200)), want)
	}
	found := r.Post("/v1/selections", with(t, data, `"criterion": "hannan_quinn", "spec": {"fixed": {"nu": 4}}, `+
		`"grid": {"distribution": ["t", "normal"]}`)).Selection(200)
	assert.Equal(t, "nu", member(t, found.Ranking[1].Params, "nu"), 4)
	assert.Within(t, "delta", found.Ranking[1].Delta, found.Ranking[1].HannanQuinn-*found.Best.HannanQuinn, 1e-9)
}

func TestFailedCandidatesAreListedWithTheirReasons(t *testing.T) {
	found := onSQLite(t).start(t).Post("/v1/selections", with(t, percent(apitest.Returns(2, 120)),
		`"grid": {"volatility": ["arch"], "arch": [1, 30], "distribution": ["normal"]}`)).Selection(200)
	same(t, "outcomes", tried(found), []string{"mu omega alpha1", "too_few_observations"})
	assert.Equal(t, "the failed order", *found.Failed[0].Spec.Volatility.Arch, 30)
	wantWarning(t, found.Warnings, "candidates_failed")
}

func TestTheWinnerIsStoredOnceWithItsOwnRegressors(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		data, market, _ := withRegressors(500)
		data.Regressors.Add("noise", apitest.Returns(9, len(market)))
		members := `"name": "best", "candidates": [{"mean": {"regressors": ["noise"]}}, ` + regressed + `]`
		first := r.Post("/v1/selections", with(t, data, members), "Idempotency-Key", "k")
		found := first.Selection(201)
		same(t, "the stored model", r.Get(first.Header.Get("Location")).Model(),
			contract.Model{Identity: found.Model, Fit: found.Best})
		same(t, "its regressors", found.Best.Data.Regressors, []string{"event", "market"})
		r.Get("/v1/models/best/series?limit=1").Series()

		slices.Reverse(data.Regressors)
		same(t, "a retry",
			s.start(t).Post("/v1/selections", with(t, data, members), "Idempotency-Key", "k").Selection(201), found)
		r.Post("/v1/selections", with(t, data, members+`, "criterion": "aic"`), "Idempotency-Key", "k").
			Problem(409, "idempotency_conflict", "Idempotency-Key")
	})
}

func TestBadSelections(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Returns(1, 300))
	var all []int
	for order := range 31 {
		all = append(all, order)
	}
	every := apitest.JSON(t, all)
	for _, c := range []refusal{
		{fmt.Sprintf(`"grid": {"volatility": ["gjr"], "arch": %s, "asym": %[1]s, "garch": %[1]s}`, every),
			422, "limit_exceeded", "grid", "5000"},
		{fmt.Sprintf(`"grid": {"arch": %s, "ar": %[1]s, "ma": %[1]s}`, every), 422, "limit_exceeded", "grid", "5000"},
		{`"candidates": [` + strings.Repeat("{},", 5000) + `{}]`, 422, "limit_exceeded", "candidates", "5000"},
		{`"grid": {"arch": [1, 31]}`, 422, "invalid_value", "grid.arch[1]", "0 to 30"},
		{`"grid": {"arch": [0]}`, 422, "invalid_value", "grid", "orders"},
		{`"grid": {"distribution": []}`, 422, "invalid_value", "grid.distribution", "empty"},
		{`"grid": {"distributions": ["t"]}`, 422, "unknown_field", "grid.distributions", `did you mean "distribution"`},
		{`"grid": {"mean": ["zero"], "ar": [1]}`, 422, "unused_option", "grid.mean", "arma"},
		{`"grid": {}, "spec": {"fixed": {"df": 5}}`, 422, "unused_option", "spec.fixed.df", `did you mean "nu"`},
		{`"candidates": [{}, {"volatility": {"asym": 1}}]`, 422, "unused_option",
			"candidates[1].volatility.asym", "gjr"},
		{`"candidates": [{}], "spec": {"distribution": "t"}`, 422, "unused_option", "spec", "grid"},
		{`"criterion": "hqic"`, 422, "invalid_value", "criterion", `did you mean "hannan_quinn"`},
		{`"name": "a", "store": false`, 422, "unused_option", "name", "store"},
	} {
		r.Post("/v1/selections", with(t, data, c.input)).Problem(c.status, c.code, c.field, c.phrase)
	}
	r.Post("/v1/selections", `{"data": {"prices": [1, 2, 3]}}`).Problem(422, "too_few_observations", "data.prices")
	r.Post("/v1/selections", with(t, percent(make([]float64, 300_000)), `"grid": {"ar": `+every+`, "ma": `+every+`}`)).
		Problem(422, "limit_exceeded", "data", "200000000")
}
