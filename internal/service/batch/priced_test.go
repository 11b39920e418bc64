package batch_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// quoted has a series of levels for each name, all of which end at 3.
func quoted(returnType contract.ReturnType, names ...string) contract.Data {
	data := contract.Data{Dates: dates, ReturnType: returnType}
	for i, asset := range apitest.Assets(1, len(names), days) {
		levels := apitest.Prices(asset.Returns)[:days]
		for day := range levels {
			levels[day] *= 3 / levels[days-1]
		}
		data.Series = append(data.Series, contract.NamedSeries{Name: names[i], Prices: levels})
	}
	return data
}

func TestYieldsAndMixedCurrenciesAreNotPriced(t *testing.T) {
	f := newFixture(t)
	both := long("both", "EURUSD")
	both.Positions = append(both.Positions, long("", "EURGBP").Positions...)
	for returnType, want := range map[contract.ReturnType]string{
		contract.ReturnTypeLog:        "[filed not_priced notional not_priced]",
		contract.ReturnTypeDifference: "[both not_priced filed not_priced notional not_priced]",
	} {
		req := night(long("notional", "USD_10Y"), long("fx", "EURUSD"), both)
		req.Data = quoted(returnType, "USD_10Y", "EURUSD", "EURGBP")
		req.PositionsFile = &contract.BatchFile{
			Text:    "Who,Code,Size\nfiled,USD_10Y,1000000\n",
			Columns: map[string]string{"portfolio": "Who", "asset": "Code", "amount": "Size"},
		}
		b := f.run(req)
		var failures []string
		for _, failed := range b.Failed {
			failures = append(failures, failed.Name, failed.Code)
		}
		assert.Equal(t, string(returnType), fmt.Sprint(failures), want)
		f.verifies(b)
	}
}

func TestAVaRCallRefusesWhatABatchDoes(t *testing.T) {
	f := newFixture(t)
	log, difference := contract.ReturnTypeLog, contract.ReturnTypeDifference
	dollars := long("", "EURUSD").Positions
	pounds := long("", "EURGBP").Positions
	for name, c := range map[string]struct {
		req  contract.FitVarRequest
		want string
	}{
		"a yield alone":     {contract.FitVarRequest{Data: quoted(log, "DGS10")}, ""},
		"a value on it":     {contract.FitVarRequest{Data: quoted(log, "DGS10"), Value: new(1e6)}, "refused"},
		"under differences": {contract.FitVarRequest{Data: quoted(difference, "DGS10"), Value: new(-8e4)}, "warned"},
		"one that is not held": {
			contract.FitVarRequest{Data: quoted(log, "DGS10", "EURUSD"), Positions: dollars}, "",
		},
		"a trade in another currency": {
			contract.FitVarRequest{Data: quoted(difference, "EURUSD", "EURGBP"), Positions: dollars, Trade: pounds},
			"refused",
		},
	} {
		c.req.Method = "historical"
		reply, _, err := f.Risk.OfData(t.Context(), c.req)
		got := ""
		if refusal, ok := errors.AsType[*fault.Error](err); ok && refusal.Code == portfolio.NotPriced {
			got = "refused"
		} else {
			assert.NoError(t, err)
		}
		for _, w := range reply.Warnings {
			if w.Code == portfolio.NotPriced {
				got = "warned"
			}
		}
		assert.Equal(t, name, got, c.want)
	}
}

func TestABacktestRefusesANotionalOnAYield(t *testing.T) {
	f := newFixture(t)
	req := contract.BacktestRequest{Data: quoted(contract.ReturnTypeLog, "DGS10"), Value: new(1e6)}
	_, _, err := f.Backtests.Run(t.Context(), req)
	refusal, ok := errors.AsType[*fault.Error](err)
	assert.Equal(t, fmt.Sprint(err), ok && refusal.Code == portfolio.NotPriced, true)
}

func TestAnEntryFindsItsPortfolioInAnySpellingAndLowDebtIsDoubted(t *testing.T) {
	f := newFixture(t)
	req := night(contract.BatchPortfolio{Name: "rates"})
	req.Data = quoted(contract.ReturnTypeLog, "series1")
	req.PositionsFile = &contract.BatchFile{Text: "book,asset,amount,class\nRATES,series1,1000000,debt\n"}
	b := f.run(req)
	assert.Equal(t, "failures", len(b.Failed), 0)
	assert.Equal(t, "doubted", strings.Contains(fmt.Sprint(b.Warnings), "as low as a yield"), true)
}

func TestDollarsAndEurosAreNotAddedUnderDifferences(t *testing.T) {
	f := newFixture(t)
	both := long("both", "WTI")
	both.Positions = append(both.Positions, long("", "EUR").Positions...)
	req := night(both, long("one", "EUR"))
	req.Data = quoted(contract.ReturnTypeDifference, "WTI", "EUR")
	b := f.run(req)
	assert.Equal(t, "failures", len(b.Failed), 1)
	assert.Equal(t, "failure", b.Failed[0].Name+" "+b.Failed[0].Code, "both not_priced")
}
