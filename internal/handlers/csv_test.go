package handlers

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
	"github.com/riskd/riskd/internal/contract"
)

func wantCell(t *testing.T, table map[string][]string, heading string, row int, want float64) {
	t.Helper()
	if row >= len(table[heading]) {
		t.Fatalf("there is no row %d under %q", row, heading)
	}
	got, err := strconv.ParseFloat(table[heading][row], 64)
	must(t, err)
	equal(t, heading, got, want)
}

func TestCSVHasTheFiguresOfTheJSON(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(1, 10_500)
	m := "/v1/models/" + r.fit(returns, normal).ID

	days, table := r.Get(m+"/series?limit=20000").Series(), r.Do(http.MethodGet, m+"/series", nil, "Accept", "text/csv").CSV()
	wantCell(t, table, "var_0.99", 10_499, days.Risk[0].Var[10_499])
	equal(t, "breaches", strings.Count(strings.Join(table["breach_0.99"], ""), "1"), len(days.Risk[0].Breaches))
	page := r.Get(m + "/series?format=csv&limit=5")
	equal(t, "the warnings on a page", page.Header.Get("Riskd-Warnings"), "more_pages")
	wantCell(t, r.Get(strings.Trim(strings.TrimSuffix(page.Header.Get("Link"), `; rel="next"`), "<>")).CSV(), "return", 0, returns[5])

	const steps = "/forecast?horizon=3&bands=0.05"
	step := r.Get(m + steps).Forecast().Steps[2]
	table = r.Get(m + steps + "&format=csv").CSV()
	wantCell(t, table, "cumulative_variance", 2, step.CumulativeVariance)
	wantCell(t, table, "return_0.05", 2, step.Bands[0].Return)

	const paths = `{"horizon": 3, "paths": 2}`
	wantCell(t, r.Post(m+"/simulations?format=csv", paths).CSV(), "return", 4, r.Post(m+"/simulations", paths).Simulation().Returns[1][1])
	const risk = `{"confidence": [0.95, 0.99], "value": 100}`
	wantCell(t, r.Post(m+"/var?format=csv", risk).CSV(), "cvar_amount", 1, *r.Post(m+"/var", risk).Risk().Results[1].CvarAmount)
	grid := with(t, percent(returns[:500]), `"grid": {"arch": [1, 2]}`)
	wantCell(t, r.Post("/v1/selections?format=csv", grid).CSV(), "bic", 1, r.Post("/v1/selections", grid).Selection(200).Ranking[1].Bic)

	r.Do(http.MethodGet, m+"/forecast", nil, "Accept", "text/csv;q=0.5, application/json").Forecast()
	r.Do(http.MethodGet, m, nil, "Accept", "text/csv").Model()
	r.Get(m+"/forecast?format=xml").Problem(422, "invalid_value", "format")
	r.Get(m+"/forecast?format=csv&horizon=0").Problem(422, "invalid_value", "horizon")
}

func TestCSVOfSeveralSeriesKeepsNamesAsText(t *testing.T) {
	r := onSQLite(t).start(t)
	assets := apitest.Assets(1, 2, 300)
	assets[1].Name = "=1+1"
	m := "/v1/models/" + r.Post("/v1/models", with(t, contract.Data{Series: assets, Units: contract.UnitsPercent}, "")).Created().ID

	wantCell(t, r.Get(m+"/series?format=csv").CSV(), "'=1+1 return", 7, assets[1].Returns[7])
	table := r.Get(m + "/forecast?format=csv&horizon=2").CSV()
	same(t, "assets", table["asset"], []string{"A0", "'=1+1", "A0", "'=1+1"})
	wantCell(t, table, "covariance A0", 3, r.Get(m + "/forecast?horizon=2").Forecast().Steps[1].Covariance.At(1, 0))
	const paths = `{"horizon": 3, "paths": 2}`
	wantCell(t, r.Post(m+"/simulations?format=csv", paths).CSV(), "return", 9, r.Post(m+"/simulations", paths).Simulation().Series[1].Returns[1][1])
	const risk = `{"weights": {"A0": 0.5, "=1+1": 0.5}, "contributions": ["component"]}`
	table = r.Post(m+"/var?format=csv", risk).CSV()
	same(t, "names", table["name"], []string{"", "A0", "'=1+1"})
	wantCell(t, table, "var", 2, r.Post(m+"/var", risk).Risk().Results[0].Contributions[1].Component.Var)
}
