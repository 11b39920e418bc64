package handlers

import (
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// nextPage returns the address in an answer's Link, or "".
func nextPage(page apitest.Response) string {
	return strings.Trim(strings.TrimSuffix(page.Header.Get("Link"), `; rel="next"`), "<>")
}

// wantCell checks that a cell of a CSV is this number to the last bit.
func wantCell(t *testing.T, table map[string][]string, heading string, row int, want float64) {
	t.Helper()
	if row >= len(table[heading]) {
		t.Fatalf("there is no row %d under %q", row, heading)
	}
	got, err := strconv.ParseFloat(table[heading][row], 64)
	assert.NoError(t, err)
	assert.Equal(t, heading, got, want)
}

func TestCSVHasTheFiguresOfTheJSON(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(1, 10_500)
	m := "/v1/models/" + r.fit(returns, normal).ID

	days := r.Get(m + "/series?limit=20000").Series()
	table := r.Do(http.MethodGet, m+"/series", nil, "Accept", "text/csv").CSV()
	wantCell(t, table, "var_0.99", 10_499, days.Risk[0].Var[10_499])
	assert.Equal(t, "breaches", strings.Count(strings.Join(table["breach_0.99"], ""), "1"), len(days.Risk[0].Breaches))
	page := r.Get(m + "/series?format=csv&limit=5")
	assert.Equal(t, "the warnings on a page", page.Header.Get("Riskd-Warnings"), "more_pages")
	wantCell(t, r.Get(nextPage(page)).CSV(), "return", 0, returns[5])

	const steps = "/forecast?horizon=3&bands=0.05"
	step := r.Get(m + steps).Forecast().Steps[2]
	table = r.Get(m + steps + "&format=csv").CSV()
	wantCell(t, table, "cumulative_variance", 2, step.CumulativeVariance)
	wantCell(t, table, "return_0.05", 2, step.Bands[0].Return)

	const paths = `{"horizon": 3, "paths": 2}`
	wantCell(t, r.Post(m+"/simulations?format=csv", paths).CSV(), "return", 4,
		r.Post(m+"/simulations", paths).Simulation().Returns[1][1])
	const risk = `{"confidence": [0.95, 0.99], "value": 100}`
	wantCell(t, r.Post(m+"/var?format=csv", risk).CSV(), "cvar_amount",
		1, *r.Post(m+"/var", risk).Risk().Results[1].CvarAmount)
	grid := with(t, percent(returns[:500]), `"grid": {"arch": [1, 2]}`)
	wantCell(t, r.Post("/v1/selections?format=csv", grid).CSV(), "bic",
		1, r.Post("/v1/selections", grid).Selection(200).Ranking[1].Bic)

	r.Do(http.MethodGet, m+"/forecast", nil, "Accept", "text/csv;q=0.5, application/json").Forecast()
	r.Do(http.MethodGet, m, nil, "Accept", "text/csv").Model()
	r.Get(m+"/forecast?format=xml").Problem(422, "invalid_value", "format")
	r.Get(m+"/forecast?format=csv&horizon=0").Problem(422, "invalid_value", "horizon")
}

func TestCSVOfSeveralSeriesKeepsNamesAsText(t *testing.T) {
	r := onSQLite(t).start(t)
	assets := apitest.Assets(1, 2, 300)
	assets[1].Name = "=1+1"
	r.fitJoint(t, contract.Data{Series: assets, Units: contract.UnitsPercent}, "{}")
	const m = "/v1/models/m"

	wantCell(t, r.Get(m+"/series?format=csv").CSV(), "'=1+1 return", 7, assets[1].Returns[7])
	table := r.Get(m + "/forecast?format=csv&horizon=2").CSV()
	same(t, "assets", table["asset"], []string{"A0", "'=1+1", "A0", "'=1+1"})
	wantCell(t, table, "covariance A0", 3, r.Get(m + "/forecast?horizon=2").Forecast().Steps[1].Covariance.At(1, 0))
	const paths = `{"horizon": 3, "paths": 2}`
	wantCell(t, r.Post(m+"/simulations?format=csv", paths).CSV(), "return", 9,
		r.Post(m+"/simulations", paths).Simulation().Series[1].Returns[1][1])
	const risk = `{"weights": {"A0": 0.5, "=1+1": 0.5}, "contributions": ["component"]}`
	table = r.Post(m+"/var?format=csv", risk).CSV()
	same(t, "names", table["name"], []string{"", "A0", "'=1+1"})
	wantCell(t, table, "var", 2, r.Post(m+"/var", risk).Risk().Results[0].Contributions[1].Component.Var)
}

func TestTheTestsOfABacktestAsCSV(t *testing.T) {
	r := onSQLite(t).start(t)
	created := r.Post("/v1/backtests?format=csv",
		with(t, percent(apitest.Returns(1, 600)), `"method":"historical","confidence":[0.975,0.99]`)).Want(201)
	path := created.Header.Get("Location")
	want := r.Get(path).Backtest(200)
	reply := r.Do(http.MethodGet, path, nil, "Accept", "text/csv")
	assert.Equal(t, "the stored table", string(reply.Body), string(created.Body))
	table := reply.CSV()
	second := slices.Index(table["confidence"], "0.99")
	assert.Equal(t, "the first test", table["test"][second], "kupiec")
	wantCell(t, table, "p_value", second, want.Results[1].Tests.Kupiec.PValue)
	year := second + slices.Index(table["test"][second:], "last_year")
	wantCell(t, table, "plus_factor", year, *want.Results[1].LastYear.PlusFactor)
	wantCell(t, table, "breaches", slices.Index(table["test"], "desk"), float64(want.Desk.Breaches99))
	for field := range reflect.TypeFor[contract.BacktestTests]().Fields() {
		assert.Equal(t, "a row for "+field.Name, slices.Contains(table["test"], field.Tag.Get("json")), true)
	}

	const forecasts = `{"pnl":[1,2,3],"var":[1,1,1],"risk_theoretical_pnl":[3,2,1]}`
	own := r.Post("/v1/backtests/evaluate?format=csv", forecasts).CSV()
	wantCell(t, own, "statistic", slices.Index(own["test"], "spearman"), -1)
	row := slices.Index(own["test"], "duration")
	wantThat(t, "a skipped test has a reason and no figure", own["skipped"][row] != "" && own["statistic"][row] == "")
}

func TestEventsAsCSV(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/models", named("m", 1)).Created()
	r.Post("/v1/models/m/observations", `{"data":{"returns":[-9,-40]}}`).Created()
	events := r.Get("/v1/events").Events().Events
	path := "/v1/events?limit=1&subject=m"
	assert.Equal(t, "events", len(events), 2)
	for i, event := range events {
		page := r.Do(http.MethodGet, path, nil, "Accept", "text/csv")
		same(t, "ids", page.CSV()["id"], []string{event.ID})
		wantCell(t, page.CSV(), "loss", 0, *event.Data.Loss)
		wantCell(t, page.CSV(), "var", 0, event.Data.Var)
		assert.Equal(t, "more pages", page.Header.Get("Riskd-Warnings") == "more_pages", i == 0)
		path = nextPage(page)
	}
}

func TestAnEmptyListAsCSVHasItsHeadings(t *testing.T) {
	r := onSQLite(t).start(t)
	wantText(t, r.Get("/v1/events?format=csv"), "id,type,subject,", ",delivery_attempts")
	wantText(t, r.Get("/v1/audit?format=csv"), "id,created_at,caller,", ",version")
}
