package regulatory

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

func revalued(request Request) Request {
	request.RevaluesLogReturns = true
	return request
}

func TestLogReturnsGiveTheHistoricalFiguresOfTheSamePricesAsSimpleReturns(t *testing.T) {
	fund := desk()
	fund.NetAssets = 4e6
	request := revalued(small(520, fund))
	request.Settings.Basis = "historical"
	got := only(t, request, nil)
	request.Data.ReturnType = market.Simple
	for _, returns := range request.Data.Returns {
		for i, r := range returns {
			returns[i] = 100 * math.Expm1(r/100)
		}
	}
	want := only(t, request, nil)
	figures := func(r *Result) []float64 {
		total := r.Report.Total
		return slices.Concat(r.History.Hypothetical[1:], r.History.VaR99, []float64{
			total.TenDayDirect.Used, total.Shortfall.Used, total.Liquidity.Used, total.Stressed,
			total.StressedLiquidity, total.Capital.Charge, r.Report.Fund.VaR.Used,
		})
	}
	wanted := figures(want)
	for i, figure := range figures(got) {
		assert.Relative(t, "a figure", figure, wanted[i], tolerance)
	}
}

func TestTheModelsVaROfOneAssetIsThatOfItsPrice(t *testing.T) {
	for _, amount := range []float64{1e6, -1e6} {
		fund := long(amount)
		fund.NetAssets = 1e6
		fund.VaRLimit = &portfolio.Limit{Amount: 1, Confidence: 0.95}
		request := small(520, fund)
		request.Settings.Basis = ModelOnly
		for i := range request.Data.Returns[0] {
			request.Data.Returns[0][i] *= 50
		}
		figures := func(r *Result) []float64 {
			return slices.Concat(r.History.Model, r.History.VaR975,
				[]float64{r.Report.Total.TenDayDirect.Model, r.Report.Fund.VaR.Model, r.Report.VaRLimit.Value})
		}
		linear, exact := only(t, request, nil), only(t, revalued(request), nil)
		got := figures(exact)
		for i, loss := range figures(linear) {
			assert.Relative(t, "a VaR", got[i], -amount*math.Expm1(-loss/amount), tolerance)
		}
		was, is := linear.Report.Total.Shortfall.Model, exact.Report.Total.Shortfall.Model
		if amount > 0 && !(was > amount && is < amount) {
			t.Errorf("the ES is %v, and was %v", is, was)
		}
		warnings := exact.Report.Warnings
		assert.Equal(t, "a warning of √10", assert.Warned(warnings, valueatrisk.LossExceedsValue), amount > 0)
		assert.Equal(t, "one of wild paths", assert.Warned(warnings, valueatrisk.UnstableCVaR), amount < 0)
	}
}

func TestTheRevaluedVaROfSeveralAssetsIsOneFigureInTheHistoryAndTheLimit(t *testing.T) {
	p := desk()
	p.VaRLimit = &portfolio.Limit{Amount: 1}
	request := revalued(small(520, p))
	request.Settings.Basis = ModelOnly
	report := only(t, request, nil).Report
	assert.Relative(t, "the VaR", report.Total.OneDay.Model, report.VaRLimit.Value, tolerance)
}

func TestADayWithoutAModelHasNoRevaluedVaR(t *testing.T) {
	h := only(t, revalued(small(400, desk())), nil).History
	assert.Equal(t, "the first day is known", known(h.Model[0]), false)
}

func TestARevaluingBatchFindsTheBreachThatALinearOneHid(t *testing.T) {
	const amount, row = -1e6, 518
	night := func(row int, amount float64, jump float64) Request {
		request := small(521, long(amount))
		request.AsOf = request.Data.Dates[row]
		request.Data.Returns[0][518] = jump
		return request
	}
	first := only(t, night(row-1, amount, 0), nil)
	jump := 0.999 * 100 * first.History.VaR99.last() / -amount
	for name, lastAmount := range map[string]float64{"the same positions": amount, "other positions": 3 * amount} {
		t.Run(name, func(t *testing.T) {
			old := only(t, night(row, lastAmount, jump), first.History)
			assert.Equal(t, "the old findings", len(old.Report.Findings), 0)

			r := only(t, revalued(night(row+1, lastAmount, jump)), old.History)
			h := r.History
			day := h.row(old.History.Date())
			assert.Relative(t, "the P&L", h.Hypothetical[day], amount*math.Expm1(jump/100), tolerance)
			assert.Equal(t, "the VaR on record", h.VaR99[day-1], first.History.VaR99.last())
			assert.Equal(t, "the class's breach", h.Classes[0].Breaches[day], markBreach)
			if found := r.Report.Findings; len(found) != 1 || found[0].Date != h.Dates[day] {
				t.Errorf("the findings are %+v", found)
			}
			warned := slices.ContainsFunc(r.Report.Warnings, func(w fault.Warning) bool {
				return w.Code == ChangedMethod && strings.Contains(w.Message, "an estimate") == (lastAmount != amount)
			})
			assert.Equal(t, "the warning", warned, true)

			next := only(t, revalued(night(row+2, lastAmount, jump)), h)
			assert.Equal(t, "the P&L a night later", next.History.Hypothetical[day-1], h.Hypothetical[day])
			assert.Equal(t, "its findings", len(next.Report.Findings), 0)
			assert.Equal(t, "its warning", assert.Warned(next.Report.Warnings, ChangedMethod), true)
		})
	}
}
