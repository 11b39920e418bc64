package dataset

import (
	"math"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// files are the datasets of these tests. BRK.B has a gap and VIX.X a hole, and OIL is once negative.
var files = map[string]string{
	"stocks": "date,SPX,BRK.B,OIL\n2024-01-02,100,50,70\n2024-01-03,101,,71\n2024-01-04,103,52,-3\n" +
		"2024-01-05,102,51,72\n2024-01-08,104,53,73\n",
	"vol": "date,VIX.X\n2024-01-02,20\n2024-01-03,21\n2024-01-05,23\n2024-01-08,24\n",
}

// resolve writes out a request on the files.
func resolve(t *testing.T, req Request, defaults Defaults) (Input, error) {
	t.Helper()
	req.Entries = append(req.Entries, make([]Choice, len(req.Series)-len(req.Entries))...)
	refs, err := Refs(req)
	if err != nil {
		return Input{}, err
	}
	found := map[string]*Dataset{}
	for _, ref := range refs {
		content, account, err := table.Read(t.Context(), strings.NewReader(files[ref.Dataset]),
			table.Options{Holds: market.Prices})
		assert.NoError(t, err)
		found[ref.Dataset] = &Dataset{ID: content.Hash(), Name: ref.Dataset, Table: content, Account: account}
	}
	return Resolve(t.Context(), req, found, defaults)
}

// prepare cleans a request on the files, and locates any refusal.
func prepare(t *testing.T, req Request, defaults Defaults) (*returns.Panel, error) {
	t.Helper()
	in, err := resolve(t, req, defaults)
	if err != nil {
		return nil, err
	}
	panel, err := in.Prepare(t.Context())
	return panel, in.Locate(err)
}

func stocks(columns ...string) Choice { return Choice{Dataset: "stocks", Columns: columns} }

func TestADatasetGivesWhatItsValuesWouldInline(t *testing.T) {
	req := Request{Choice: stocks("SPX"), Exclude: []string{"2024-01-04"}}
	req.From = "2024-01-03"
	got := assert.Must(prepare(t, req, Defaults{}))
	inline := returns.Data{Prices: []float64{101, 102, 104}, Dates: []string{"2024-01-03", "2024-01-05", "2024-01-08"}}
	assert.Equal(t, "the hash", got.Series[0].Summary.Sha256, assert.Must(returns.Prepare(inline)).Summary.Sha256)
	assert.Equal(t, "rows dropped", got.Series[0].Summary.Dropped, 1)
	assert.Equal(t, "the warning", assert.Warned(got.Series[0].Warnings, RowsExcluded), true)
	assert.Equal(t, "the first row on record", got.Datasets[0].From, "2024-01-03")
}

func TestDefaultsChooseColumnsAndRows(t *testing.T) {
	held := assert.Must(prepare(t, Request{Choice: stocks()}, Defaults{
		Held: []string{"BRK.B", "SPX"}, AsOf: "2024-01-05",
	}))
	assert.Equal(t, "the columns", strings.Join(held.Names(), " "), "SPX BRK.B")
	assert.Equal(t, "the dates", strings.Join(held.Series[0].Dates, " "), "2024-01-04 2024-01-05")

	in := assert.Must(resolve(t, Request{Choice: stocks()}, Defaults{Model: new(held.Account())}))
	added := assert.Must(in.Continue(held))
	assert.AllRelative(t, "the new return", added.Series[0].Returns, []float64{100 * math.Log(104.0/102)}, 1e-14)
}

func TestALaggedRegressorIsTheLatestValueBeforeEachDay(t *testing.T) {
	req := Request{
		Choice: stocks("SPX"), RegressorColumns: []RegressorColumn{{Dataset: "vol", Column: "VIX.X", Lag: 1}},
	}
	got := assert.Must(prepare(t, req, Defaults{})).Series[0]
	assert.AllWithin(t, "the values", got.Regressors[0].Values, []float64{20, 21, 21, 23}, 0)
	assert.Equal(t, "the next value", got.Summary.NextRegressors[0].Value, 24)
}

func TestARefusalNamesTheRequestsOwnFieldWithTheColumnAndTheDate(t *testing.T) {
	refuseGaps := returns.Data{Missing: "error"}
	inline := returns.NamedSeries{Name: "X", Prices: []float64{1, -1}, Dates: []string{"2024-01-02", "2024-01-03"}}
	for _, c := range []struct {
		req         Request
		code        fault.Code
		field, text string
	}{
		{Request{Choice: stocks("OIL")}, returns.NonPositivePrice, "data.dataset", `"OIL" is -3 on 2024-01-04`},
		{
			Request{Data: refuseGaps, Choice: stocks("BRK.B")},
			returns.MissingValue,
			"data.dataset",
			"no value on 2024-01-03",
		},
		{
			Request{
				Data:             refuseGaps,
				Choice:           stocks("SPX"),
				RegressorColumns: []RegressorColumn{{Dataset: "vol", Column: "VIX.X"}},
			},
			returns.MissingValue, "data.regressor_columns[0]", `"VIX.X" has a gap`,
		},
		{ // The inline series is the third that is written out, and the second entry.
			Request{
				Data: returns.Data{Series: []returns.NamedSeries{{}, inline}}, Entries: []Choice{stocks("SPX", "OIL")},
			},
			returns.NonPositivePrice, "data.series[1].prices[1]", "is -1",
		},
		{Request{Choice: stocks("SPY")}, table.UnknownColumn, "data.columns", "SPY"},
		{Request{Choice: stocks("SPX"), Exclude: []string{"2024-02-01"}}, fault.InvalidValue, "data.exclude", "no row"},
		{Request{Choice: Choice{From: "2024-01-02"}}, fault.UnusedOption, "data.from", "names none"},
	} {
		_, err := prepare(t, c.req, Defaults{})
		assert.Refused(t, err, c.code, c.field)
		if err == nil || !strings.Contains(err.Error(), c.text) {
			t.Errorf("%v lacks %q", err, c.text)
		}
	}
}

func TestFillAddsNoDayOnWhichNoChosenSeriesHasAValue(t *testing.T) {
	const own, all = "2024-01-04 2024-01-05 2024-01-08", "2024-01-03 2024-01-04 2024-01-05 2024-01-08"
	twice := Request{Entries: []Choice{stocks("BRK.B"), stocks("BRK.B")}}
	twice.Series = []returns.NamedSeries{{Name: "a"}, {Name: "b"}}
	regressors := []RegressorColumn{{Column: "VIX.X", Dataset: "vol", Lag: 1}}
	for name, c := range map[string]struct {
		req  Request
		want string
	}{
		"alone":                 {Request{Choice: stocks("BRK.B")}, own},
		"in several entries":    {twice, own},
		"with a regressor":      {Request{Choice: stocks("BRK.B"), RegressorColumns: regressors}, own},
		"beside one that moved": {Request{Choice: stocks("BRK.B", "SPX")}, all},
	} {
		c.req.Missing = returns.FillMissing
		panel := assert.Must(prepare(t, c.req, Defaults{}))
		assert.Equal(t, "the dates "+name, strings.Join(panel.Series[0].Dates, " "), c.want)
	}

	before := assert.Must(returns.PreparePanel(
		returns.Data{Prices: []float64{49, 50}, Dates: []string{"2024-01-01", "2024-01-02"}}, returns.Wants{}))
	req := Request{Choice: stocks("BRK.B")}
	req.Missing = returns.FillMissing
	in := assert.Must(resolve(t, req, Defaults{Model: new(before.Account())}))
	added := assert.Must(in.Continue(before))
	assert.Equal(t, "the dates of new observations", strings.Join(added.Series[0].Dates, " "), own)
}
