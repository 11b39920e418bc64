package batch_test

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/service/batch"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
	"github.com/riskd/riskd/pkg/fault"
)

// fixture is a service with an empty store.
type fixture struct {
	*service.Service
	t *testing.T
}

func newFixture(t *testing.T) fixture {
	t.Parallel()
	return fixture{servicetest.New(t), t}
}

// run submits a batch and waits for it.
func (f fixture) run(req contract.BatchRequest) contract.Batch {
	f.t.Helper()
	job, err := f.Batches.Submit(f.t.Context(), req, nil)
	assert.NoError(f.t, err)
	return servicetest.Await[contract.Batch](f.t, f.Service, job)
}

func (f fixture) results(id string) []contract.BatchResult {
	return assert.Must(f.Batches.Results(f.t.Context(), id, contract.ListBatchResultsParams{})).Results
}

func (f fixture) verifies(b contract.Batch) {
	f.t.Helper()
	verdict := assert.Must(f.Batches.Verify(f.t.Context(), b.ID))
	if !verdict.Matches || verdict.Identical != b.PortfolioCount {
		f.t.Errorf("the verification gives %+v", verdict)
	}
}

const days = 520

var dates = apitest.Weekdays(days)

// night is a request on the percent returns of A0 and A1.
func night(entries ...contract.BatchPortfolio) contract.BatchRequest {
	data := contract.Data{Series: apitest.Assets(1, 2, days), Dates: dates, Units: contract.UnitsPercent}
	return contract.BatchRequest{Data: data, Paths: new(1000), Portfolios: entries}
}

func long(name, asset string) contract.BatchPortfolio {
	return contract.BatchPortfolio{Name: name, Positions: contract.Positions{{Name: asset, Value: 1e6}}}
}

func TestPortfoliosComeFromTheRequestTheFileAndTheStore(t *testing.T) {
	f := newFixture(t)
	_, _, err := f.Portfolios.Put(t.Context(), "stored",
		contract.PortfolioRequest{Positions: long("", "A0").Positions}, contract.PutPortfolioParams{})
	assert.NoError(t, err)
	null := long("null", "A0")
	null.ActualPnl = map[string]float64{dates[9]: math.NaN()}
	stored, gone := contract.BatchPortfolio{Name: "stored"}, contract.BatchPortfolio{Name: "gone"}
	req := night(long("inline", "A0"), stored, gone, null)
	req.PositionsFile = &contract.BatchFile{Text: "portfolio,asset,amount\nfiled,A0,1000000\n"}

	b := f.run(req)
	if len(b.Failed) != 2 {
		t.Fatalf("the failures are %+v", b.Failed)
	}
	assert.Equal(t, "the code of the one that is gone", fault.Code(b.Failed[0].Code), portfolios.NotFound)
	assert.Equal(t, "the field of the null", b.Failed[1].Field, "actual_pnl."+dates[9])
	assert.Equal(t, "the stored portfolios", strings.Join(b.Manifest.StoredPortfolios, " "), "stored@1")
	var charges []float64
	for _, result := range f.results(b.ID) {
		if result.Report != nil {
			charges = append(charges, result.Report.Total.Capital.Charge)
		}
	}
	assert.AllWithin(t, "the charges", charges, slices.Repeat(charges[:1], 3), 0)
	f.verifies(b)
}

// The stored report and the contract's have the same members, so the conversion must lose and move nothing.
func TestResultsAreShownAsTheyAreStored(t *testing.T) {
	f := newFixture(t)
	fund := long("fund", "A0")
	fund.NetAssets = new(1e5)
	fund.Reference = long("", "A1").Positions
	fund.Limit = &contract.VarLimit{Amount: 1}
	fund.ActualPnl = map[string]float64{dates[days-1]: -1e6}
	b := f.run(night(fund, long("lost", "Z")))
	var export bytes.Buffer // The JSON export has each result as it is stored.
	assert.Must(f.Batches.Export(t.Context(), &export, b.ID, contract.ExportBatchParams{}))
	shown := f.results(b.ID)
	assert.Equal(t, "the results", len(shown), 2)
	for _, result := range shown {
		text := assert.Must(json.Marshal(result))
		if !bytes.Contains(export.Bytes(), text) {
			t.Errorf("%s is not in %s", text, export.Bytes())
		}
	}
}

func TestANightTakesItsHistoryFromTheOneBefore(t *testing.T) {
	f := newFixture(t)
	req := night(long("desk", "A0"))
	req.AsOf = dates[days-2]
	first := f.run(req)
	req.AsOf = dates[days-1]
	second := f.run(req)
	assert.Equal(t, "the earlier batch", second.Manifest.EarlierBatches[0].ID, first.ID)
	assert.Equal(t, "the days on record", f.results(second.ID)[0].Report.Provenance.RecordedDays, 1)
	f.verifies(second)

	page := assert.Must(f.Batches.List(t.Context(), contract.ListBatchesParams{Date: first.Date}))
	if len(page.Batches) != 1 || page.Batches[0].ID != first.ID {
		t.Errorf("the batches of %s are %+v", first.Date, page.Batches)
	}
	if f.Batches.Delete(t.Context(), first.ID) == nil {
		t.Error("a batch that gave another its history was deleted")
	}
	assert.NoError(t, f.Batches.Delete(t.Context(), second.ID))
	_, err := f.Batches.Get(t.Context(), second.ID)
	assert.Refused(t, err, batch.NotFound, "id")
}

func TestAnAssetWithAGapFailsOnlyItsHolders(t *testing.T) {
	f := newFixture(t)
	req := night(long("bad", "A0"), long("good", "A1"))
	req.Data.Series[0].Returns[100] = math.NaN()
	b := f.run(req)
	if len(b.Failed) != 1 || b.Failed[0].Code != string(regulatory.UnusableAsset) || b.Manifest.Data.Days != days {
		t.Errorf("%d days, and the failures %+v", b.Manifest.Data.Days, b.Failed)
	}
	var file bytes.Buffer
	name, err := f.Batches.Export(t.Context(), &file, b.ID, contract.ExportBatchParams{Format: contract.BatchFormatCsv})
	assert.NoError(t, err)
	assert.Equal(t, "the name of the export", name, b.AsOf+"-figures-incomplete.csv")
	assert.Equal(t, "its lines", strings.Count(file.String(), "\n"), 4) // the header, bad, and good's total and class
	_, err = f.Batches.Review(t.Context(), io.Discard, b.ID, contract.ReviewBatchParams{Portfolio: "other"})
	assert.Refused(t, err, portfolios.NotFound, "portfolio")
}

func TestANewBatchOfSimpleReturnsStopsAtATotalLoss(t *testing.T) {
	f := newFixture(t)
	req := night(long("desk", "A0"))
	req.Data.ReturnType = contract.ReturnTypeSimple
	copy(req.Data.Series[0].Returns[490:], []float64{-150, 50})
	b := f.run(req)
	assert.Equal(t, "the ten-day VaR", f.results(b.ID)[0].Report.Total.Var10DDirect.Historical, 1e6)
	f.verifies(b)
}

func TestRefusals(t *testing.T) {
	f := newFixture(t)
	for _, c := range []struct {
		code  fault.Code
		field string
		spoil func(*contract.BatchRequest)
	}{
		{faults.MissingField, "portfolios", func(r *contract.BatchRequest) { r.Portfolios = nil }},
		{fault.InvalidValue, "window", func(r *contract.BatchRequest) { r.Window = new(0) }},
		{fault.InvalidValue, "as_of", func(r *contract.BatchRequest) { r.AsOf = "today" }},
		{regulatory.StaleData, "as_of", func(r *contract.BatchRequest) { r.AsOf = "2099-01-01" }},
		{fault.UnusedOption, "data.since_last_break", func(r *contract.BatchRequest) { r.Data.SinceLastBreak = true }},
		{faults.MissingField, "positions_file", func(r *contract.BatchRequest) {
			r.PositionsFile = new(contract.BatchFile)
		}},
		{fault.InvalidValue, "positions_file.decimal", func(r *contract.BatchRequest) {
			r.PositionsFile = &contract.BatchFile{Text: "asset,amount\nA0,1\n", Decimal: "dot"}
		}},
	} {
		req := night(long("desk", "A0"))
		c.spoil(&req)
		_, err := f.Batches.Submit(t.Context(), req, nil)
		assert.Refused(t, err, c.code, c.field)
	}
}

func TestANewBatchOfLogReturnsTakesThePrices(t *testing.T) {
	f := newFixture(t)
	req := night(long("desk", "A0"))
	copy(req.Data.Series[0].Returns[490:], []float64{-150, -50})
	b := f.run(req)
	atRisk := f.results(b.ID)[0].Report.Total.Var10DDirect.Historical
	assert.Relative(t, "the ten-day VaR, of a fall to about e⁻²", atRisk, 865e3, 0.02)
	f.verifies(b)
}
