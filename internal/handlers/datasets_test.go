package handlers

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// fileOf writes series, whose gaps are NaN, on these dates.
func fileOf(dates []string, all ...contract.NamedSeries) string {
	lines := append([]string{"date"}, dates...)
	for _, one := range all {
		lines[0] += "," + one.Name
		for row, x := range slices.Concat(one.Prices, one.Returns)[:len(dates)] {
			lines[row+1] += fmt.Sprint(",", x)
		}
	}
	return strings.Join(lines, "\n")
}

// withHolidays returns 501 dates and prices of A0, A1 and A2, which each lack other days.
func withHolidays() ([]string, []contract.NamedSeries) {
	assets := apitest.Assets(3, 3, 500)
	for i := range assets {
		assets[i].Prices = apitest.Prices(assets[i].Returns)
		assets[i].Returns = nil
		assets[i].Prices[50+i], assets[i].Prices[300+7*i] = math.NaN(), math.NaN()
	}
	return apitest.Weekdays(501), assets
}

func TestADatasetGivesTheReplyOfTheSameDataInline(t *testing.T) {
	r := onSQLite(t).start(t)
	dates, assets := withHolidays()
	id := r.Upload("", fileOf(dates, assets...)).Dataset(201).ID
	r.Upload("name=late", fileOf(dates[100:], contract.NamedSeries{Name: "Price", Prices: assets[2].Prices[100:]})).
		Want(201)
	inline := func(series ...contract.NamedSeries) contract.Data {
		return contract.Data{Series: series, Dates: dates, Missing: contract.MissingDrop}
	}
	late := contract.NamedSeries{Name: "A2", Prices: assets[2].Prices[100:], Dates: dates[100:]}
	period := contract.NamedSeries{Name: "A1", Prices: assets[1].Prices[20:401], Dates: dates[20:401]}
	source := regexp.MustCompile(`,"datasets":\[(\{[^}]*\},?)+\]`)
	for _, c := range []struct {
		path, members  string
		stored, inline contract.Data
	}{
		{"/v1/var", `"value":1e6`, contract.Data{Dataset: id, Columns: []string{"a0"}}, inline(assets[0])},
		{"/v1/var", `"weights":{"A2":0.4,"A0":0.6}`, contract.Data{Dataset: id}, inline(assets[0], assets[2])},
		{"/v1/diagnostics", "", contract.Data{Dataset: id}, inline(assets...)},
		{"/v1/selections", `"grid":{"arch":[1,2]}`, contract.Data{
			Dataset: id, Columns: []string{"A1"}, From: dates[20], To: dates[400],
		}, inline(period)},
		{"/v1/var", `"positions":{"A0":1,"A1":2,"A2":-3}`,
			inline(contract.NamedSeries{Dataset: id, Columns: []string{"A0"}}, assets[1],
				contract.NamedSeries{Name: "A2", Dataset: "late"}),
			inline(assets[0], assets[1], late)},
	} {
		got := r.Post(c.path, with(t, c.stored, c.members)).Want(200).Body
		want := r.Post(c.path, with(t, c.inline, c.members)).Want(200).Body
		if !bytes.Equal(source.ReplaceAll(got, nil), want) {
			t.Errorf("%s %s gave\n%.900s\nand inline\n%.900s", c.path, c.members, got, want)
		}
	}
}

func TestAModelRecordsItsDatasetAndFollowsItsExtensions(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		dates, assets := withHolidays()
		first := r.Upload("name=m", "Title\n"+strings.Replace(fileOf(dates[:490], assets...), "NaN", "#REF!", 1)).
			Dataset(201)
		data := contract.Data{Dataset: "m", Columns: []string{"A0", "A1"}}
		m := r.Post("/v1/models", with(t, data, `"name":"desk"`)).Created()
		same(t, "its source", m.Data.Datasets, []contract.DatasetUse{{
			ID: first.ID, Name: "m", Version: 1, Columns: data.Columns, From: dates[0], To: dates[489],
		}})

		const next = `{"data": {"dataset": "m"}}`
		r.Post("/v1/models/desk/observations", next).Problem(409, "dates_overlap", "data.dataset", dates[489])
		second := r.Upload("extends=m", fileOf(dates, assets...)).Dataset(201)
		m = r.Post("/v1/models/desk/observations", next).Created()
		assert.Equal(t, "the data's hash", m.Data.Sha256, r.Post("/v1/models", with(t, data, "")).Created().Data.Sha256)
		assert.Equal(t, "the latest source", m.Data.Datasets[1].ID, second.ID)

		r.Delete("/v1/datasets/" + first.ID).Want(204)
		r.Delete("/v1/datasets/m").Want(204)
		wantWarning(t, r.Post("/v1/models/desk/observations", `{"refit": true}`).Created().Warnings, "unreadable_cells")

		r.Upload("name=m", "date,A0,A1\n2024-06-28,1,2\n2024-07-01,1.01,2.01").Want(201)
		wantWarning(t, r.Post("/v1/models/desk/observations", next).Created().Warnings, "history_changed")
	})
}

func TestAColumnThatIsNotAskedForChangesNothing(t *testing.T) {
	r := onSQLite(t).start(t)
	dates := apitest.Weekdays(301)
	prices := apitest.Prices(apitest.Returns(1, 300))
	alone := fileOf(dates, contract.NamedSeries{Name: "stock", Prices: prices})
	long := "date,ticker,close\n"
	for row, date := range dates {
		long += fmt.Sprintf("%s,stock,%v\n", date, prices[row])
	}
	for day := range 28 * 12 {
		long += fmt.Sprintf("2023-%02d-%02d,coin,%d\n", 1+day/28, 1+day%28, 100+day)
	}
	long += "2024-06-29,coin,-5\n2024-06-30,coin,#REF!\n"
	var fits []contract.Model
	for _, file := range []string{alone, long} {
		data := contract.Data{Dataset: r.Upload("", file).Dataset(201).ID, Columns: []string{"stock"}}
		fits = append(fits, r.Post("/v1/models", with(t, data, "")).Created())
	}
	same(t, "the fit", []any{fits[1].Params, fits[1].Data.Sha256, fits[1].Data.Frequency},
		[]any{fits[0].Params, fits[0].Data.Sha256, "daily"})
	if text := apitest.JSON(t, fits[1].Warnings); strings.Contains(text, "coin") {
		t.Errorf("warnings %s", text)
	}
}

func TestRegressorsAreMatchedByDateAndLagged(t *testing.T) {
	r := onSQLite(t).start(t)
	dates := apitest.Weekdays(300)
	returns := apitest.Returns(1, 300)
	x := apitest.Returns(2, 300)
	x[100] = math.NaN()
	r.Upload("name=y&units=percent", fileOf(dates[10:], contract.NamedSeries{Name: "y", Returns: returns[10:]})).
		Want(201)
	r.Upload("name=x", fileOf(dates, contract.NamedSeries{Name: "x", Returns: x})).Want(201)
	lagged := slices.Clone(x[9:299])
	lagged[91] = x[99]
	const spec = `"spec":{"mean":{"regressors":["x","x1"]}}`
	want := r.Post("/v1/models", with(t, contract.Data{
		Returns:    returns[10:],
		Dates:      dates[10:],
		Missing:    contract.MissingDrop,
		Regressors: contract.Regressors{{Name: "x", Value: x[10:]}, {Name: "x1", Value: lagged}},
	}, spec)).Created()
	data := contract.Data{
		Dataset: "y",
		RegressorColumns: []contract.RegressorColumn{
			{Dataset: "x", Column: "x"},
			{Dataset: "x", Column: "x", Name: "x1", Lag: 1},
		},
	}
	got := r.Post("/v1/models", with(t, data, spec)).Created()
	same(t, "the fit", []any{got.Nobs, got.Params, got.Data.Sha256}, []any{289, want.Params, want.Data.Sha256})
	data.Missing = contract.MissingError
	r.Post("/v1/models", with(t, data, spec)).Problem(422, "missing_value", "data.regressor_columns[0]", dates[100])
}

func TestRefusalsOfADatasetNameTheRequestsOwnFields(t *testing.T) {
	r := onSQLite(t).start(t)
	dates, assets := withHolidays()
	assets[2].Prices[200] = -36.98
	r.Upload("name=p", fileOf(dates, assets...)).Want(201)
	returns := fileOf(dates[1:], contract.NamedSeries{Name: "r", Returns: apitest.Returns(1, 500)})
	r.Upload("name=guessed", returns).Want(201)
	r.Upload("name=stated&units=fraction", returns).Want(201)
	r.Upload("name=undated", "r\n1\n-1").Want(201)
	for _, c := range []struct{ data, code, field, phrase string }{
		{`"dataset":"p"`, "non_positive_price", "data.dataset", `"A2" is -36.98 on ` + dates[200]},
		{`"dataset":"p","missing":"error"`, "missing_value", "data.dataset", dates[50]},
		{`"dataset":"p","columns":["A9"]`, "unknown_column", "data.columns", "A0"},
		{`"dataset":"p","from":"2030-01-01"`, "invalid_value", "data.from", dates[500]},
		{`"dataset":"p","to":"31.01.2024"`, "invalid_value", "data.to", dates[0]},
		{`"dataset":"p","exclude":["2024-06-29"]`, "invalid_value", "data.exclude", "2024-06-29"},
		{`"dataset":"p","prices":[1]`, "invalid_value", "data", "give one"},
		{`"dataset":"undated","from":"2024-01-01"`, "unused_option", "data.from", "no dates"},
		{`"dataset":"undated"`, "too_few_observations", "data.dataset", "minimum"},
		{`"dataset":"stated","units":"percent"`, "invalid_value", "data.units", "fraction"},
		{`"returns":[1],"from":"2024-01-01"`, "unused_option", "data.from", "dataset"},
		{`"series":[{"dataset":"p","name":"x"}]`, "invalid_value", "data.series[0].columns", "one column"},
		{`"series":[{"dataset":"p"},{"dataset":"undated"}]`, "invalid_dates", "data.series[1].dataset", "no dates"},
		{`"series":[{"dataset":"guessed"},{"dataset":"stated"}]`, "invalid_value", "data.series[1].dataset", "units"},
		{`"series":[{"dataset":"p"},{"name":"x"}]`, "missing_field", "data.series[1]", "returns or prices"},
	} {
		r.Post("/v1/models", `{"data":{`+c.data+`}}`).Problem(422, c.code, c.field, c.phrase)
	}
	r.Post("/v1/models", `{"data":{"dataset":"absent"}}`).Problem(404, "dataset_not_found", "data.dataset")

	wantWarning(t, r.Post("/v1/var", `{"value":1,"data":{"dataset":"guessed"}}`).Risk().Warnings, "assumed")
	for _, settled := range []string{`"guessed","units":"percent"`,
		`"p","columns":["A2"],"from":"` + dates[320] + `"`} {
		got := apitest.JSON(t, r.Post("/v1/var", `{"data":{"dataset":`+settled+`}}`).Risk().Warnings)
		if strings.Contains(got, "assumed") || strings.Contains(got, "non_positive") {
			t.Errorf("%s: warnings %s", settled, got)
		}
	}
}

func TestPublishedFilesWorkAsTheyAre(t *testing.T) {
	r := onSQLite(t).start(t)
	// The counts of returns are those of the lines with a number, less one.
	files := map[string]struct {
		members       string
		nobs, dropped int
	}{
		"ecb-eurofxref-hist": {`,"columns":["USD"]`, 6982, 0},
		"eia-brent":          {"", 9957, 0},
		"eia-wti":            {`,"exclude":["2020-04-20"]`, 10224, 1},
		"fred-usd-cny":       {"", 8385, 380},
		"fred-usd-jpy":       {"", 10939, 435},
		"fred-vix":           {"", 1258, 46},
		"yahoo-sp500":        {"", 5030, 0},
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		r.uploadReference(t, name, "as-published/"+name+".csv")
		want := files[name]
		fit := r.Post("/v1/var", `{"value":1e6,"data":{"dataset":"`+name+`"`+want.members+`}}`).Risk().Fit
		same(t, name, []any{fit.Nobs, fit.Data.Dropped, fit.Converged}, []any{want.nobs, want.dropped, true})
	}
	r.Post("/v1/var", `{"data":{"dataset":"eia-wti"}}`).Problem(422, "non_positive_price", "data.dataset",
		"-36.98 on 2020-04-20", `data.return_type to "difference"`, `data.exclude to ["2020-04-20"]`)
	riskOf := func(data string) contract.Risk { return r.Post("/v1/var", `{"data":{`+data+`}}`).Risk() }
	assert.Equal(t, "differences", riskOf(`"dataset":"eia-wti","return_type":"difference"`).Nobs, 10225)
	wantWarning(t, riskOf(`"dataset":"fred-usd-cny"`).Warnings, "stale_prices")
	wantWarning(t, riskOf(`"dataset":"ecb-eurofxref-hist","columns":["HRK"]`).Warnings, "series_ends_early")
}
