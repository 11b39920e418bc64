package batch

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/market/tradingdays"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// readData cleans the submission's data, once, into the returns of the batch. An asset that would spoil the data
// of the others is given a gap, which fails only the portfolios that hold it.
func (s *Service) readData(sub *submission) error {
	in, input := sub.data, sub.input
	if err := checkData(in.Data); err != nil {
		return err
	}
	screening := tradingdays.Screen(in.Data, tradingdays.Options{
		Missing:    returns.Missing(sub.req.Data.Missing),
		ReturnType: sub.outline.ReturnType,
		Needed:     neededAssets(input.Request),
	})
	in.Data = screening.Data
	panel, err := in.PrepareWithout(screening.SetAside())
	if err != nil {
		return in.Locate(err)
	}
	screening.MarkGaps(panel)

	data := regulatory.Data{
		Dates:      panel.Series[0].Dates,
		Assets:     panel.Names(),
		Units:      sub.outline.Units,
		ReturnType: sub.outline.ReturnType,
		Closures:   screening.Closures,
	}
	for _, series := range panel.Series {
		data.Returns = append(data.Returns, series.Returns)
	}
	input.Request.Data = data
	input.Request.StopsAtTotalLoss = data.ReturnType == market.Simple
	isLog := cmp.Or(data.ReturnType, market.Log) == market.Log
	input.Request.RevaluesLogReturns = isLog && data.Units != market.Absolute
	input.Warnings = slices.Concat(panel.Account().Warnings, input.Warnings)
	for _, used := range panel.Datasets {
		use := store.Use{Kind: store.KindDataset, Ref: used.ID}
		if s.datasets.AreStored() && !slices.Contains(input.Uses, use) { // The files of a command are not.
			input.Uses = append(input.Uses, use)
		}
	}
	return nil
}

// checkData refuses data that are not plain daily series with names.
func checkData(data returns.Data) error {
	if len(data.Regressors) > 0 {
		return fault.Errorf(fault.UnusedOption, "data.regressors",
			"a batch takes none, since their values to come are not known")
	}
	err := request.RefuseAny("a batch takes the daily rows of its window",
		request.Given("data.intraday", data.Intraday != nil),
		request.Given("data.since_last_break", data.SinceLastBreak))
	if err != nil {
		return err
	}
	if data.Series == nil {
		return fault.Errorf(faults.MissingField, "data.series",
			"is required, or else data.dataset, because positions go by the names of assets")
	}
	return nil
}

// neededAssets returns a test for those that a portfolio holds or is compared with. A given model needs them all.
func neededAssets(req regulatory.Request) func(asset string) bool {
	needed := make(map[string]bool)
	for _, p := range req.Portfolios {
		for _, position := range slices.Concat(p.Positions, p.Reference) {
			needed[position.Asset] = true
		}
	}
	return func(asset string) bool { return needed[asset] || req.Model != nil }
}
