package handlers

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestEachDayIsTheRecursionWithItsVaRAndBreach(t *testing.T) {
	r := onSQLite(t).start(t)
	req := named("m", 1)
	req.Data.Dates = apitest.Weekdays(500)
	req.Spec.Fixed = fixed(0.1, 0.05, 0.1, 0.85)
	r.Post("/v1/models", req).Created()
	for side, sign := range map[string]float64{"long": -1, "short": 1} {
		days := r.Get("/v1/models/m/series?confidence=0.99,0.95&shocks=-2,0&side=" + side).Series()
		same(t, "the data", []any{days.Dates, days.Returns}, []any{req.Data.Dates, req.Data.Returns})
		var breaches []contract.Breach
		for i, x := range days.Returns {
			assert.Relative(t, "standardized", days.StandardizedResiduals[i], (x-0.1)/days.Volatility[i], 1e-12)
			assert.Relative(t, "var", days.Risk[1].Var[i], sign*days.Mean[i]+1.6448536270*days.Volatility[i], 1e-9)
			assert.Relative(t, "cvar", days.Risk[0].Cvar[i], sign*0.1+2.6652142203*days.Volatility[i], 1e-9)
			if i < 499 {
				e := days.Residuals[i]
				now := days.Volatility[i]
				next := days.Volatility[i+1]
				assert.Relative(t, "the next variance", next*next, 0.05+0.1*e*e+0.85*now*now, 1e-12)
			}
			if sign*x > days.Risk[1].Var[i] {
				breaches = append(breaches, contract.Breach{
					Index: i, Date: days.Dates[i], Return: x, Var: days.Risk[1].Var[i],
				})
			}
		}
		same(t, "breaches", days.Risk[1].Breaches, breaches)
		assert.Relative(t, "the impact of −2", days.NewsImpact.Variance[0], 0.05+0.1*4+0.85, 1e-9)
	}
}

func TestPagesOfARangeJoinUp(t *testing.T) {
	r := onSQLite(t).start(t)
	req := named("m", 1)
	for hour := range 500 {
		req.Data.Dates = append(req.Data.Dates, time.Date(2024, 3, 1, hour, 0, 0, 0, time.UTC).Format(time.RFC3339))
	}
	r.Post("/v1/models", req).Created()
	const path = "/v1/models/m/series?confidence=0.8"
	all := r.Get(path).Series()
	var volatility []float64
	var breaches []contract.Breach
	for offset, more := 0, true; more; more = offset > 0 {
		page := r.Get(fmt.Sprint(path, "&from=2024-03-02T06:00:00Z&to=2024-03-05&limit=40&offset=", offset)).Series()
		same(t, "total and first", []any{page.Total, page.FirstIndex, page.Dates[0]},
			[]any{90, 30 + offset, req.Data.Dates[30+offset]})
		volatility = append(volatility, page.Volatility...)
		breaches = append(breaches, page.Risk[0].Breaches...)
		offset = page.NextOffset
	}
	same(t, "volatility", volatility, all.Volatility[30:120])
	same(t, "breaches", breaches, slices.DeleteFunc(all.Risk[0].Breaches, func(b contract.Breach) bool {
		return b.Index < 30 || b.Index >= 120
	}))
	r.Get(path+"&from=2025-01-01").Problem(422, "invalid_value", "from", "2024-03-21")
	r.Get(path+"&to=3/5/2024").Problem(422, "invalid_value", "to", "2024-01-31")
}
