package service

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	maxPairs = 1000
	// maxAssetsPaired is the most assets for which every pair is shown by default.
	maxAssetsPaired = 5
)

func (m joint) planDays(params contract.GetModelSeriesParams) (w modelWork[contract.ModelSeries], err error) {
	assets, places, err := m.choose(params.Assets)
	if err != nil {
		return w, err
	}
	pairs, err := m.readPairs(params.Pairs, assets)
	if err != nil {
		return w, err
	}
	w.cost = m.filterCost()
	w.needsSample = true
	// A page is cut from all the days, and so keeps them.
	w.need = filterNeed(len(m.Joint.Assets), m.Data.Rows, 0)
	w.leaves = product(m.Data.Rows, 56*len(assets)+16*len(pairs))
	w.run = func(ctx context.Context, data *returns.Panel, run volatility.Runner) (out contract.ModelSeries, err error) {
		lags := m.Data.Rows - m.Joint.Observations
		start, end, err := turnTo(&out, data.Series[0], params, lags, len(assets)+len(pairs), "assets and pairs")
		if err != nil {
			return out, err
		}
		all, err := m.Joint.Filter(ctx, data.Joint(), covariance.FilterOptions{
			Pairs:       pairs,
			Decorrelate: valueOr(params.Decorrelate, true),
			Runner:      run,
		})
		if err != nil {
			return out, err
		}
		page := func(days []float64) []float64 { return days[start-lags : end-lags] }
		for k, i := range places {
			own := all.Assets[i]
			out.Series = append(out.Series, contract.AssetDays{
				Name:                  assets[k],
				Returns:               data.Series[i].Returns[start:end],
				Mean:                  page(own.Means),
				Volatility:            roots(page(own.Variances)),
				Residuals:             page(own.Residuals),
				StandardizedResiduals: page(own.Standardized),
			})
			if all.Decorrelated != nil {
				out.Series[k].DecorrelatedResiduals = page(all.Decorrelated[i])
			}
		}
		for k, path := range all.Pairs {
			out.Pairs = append(out.Pairs, contract.PairDays{
				Assets:      pairs[k][:],
				Covariance:  page(path.Covariances),
				Correlation: page(path.Correlations),
			})
		}
		out.Warnings = all.Warnings
		return out, nil
	}
	return w, refuseAny(needsOne,
		option{"confidence", params.Confidence != nil}, option{"side", params.Side != ""},
		option{"shocks", params.Shocks != nil})
}

func (m joint) readPairs(given, assets []string) (pairs [][2]string, err error) {
	if len(given) > maxPairs {
		return nil, fault.Errorf(fault.LimitExceeded, "pairs", "has %d pairs; the limit is %d", len(given), maxPairs)
	}
	if given == nil && len(assets) <= maxAssetsPaired {
		for i, first := range assets {
			for _, second := range assets[i+1:] {
				pairs = append(pairs, [2]string{first, second})
			}
		}
	}
	for k, text := range given {
		pair, err := splitPair(fmt.Sprintf("pairs[%d]", k), text, m.Joint.Assets)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, pair)
	}
	return pairs, nil
}

// splitPair tries each colon, because names such as NYSE:IBM have their own.
func splitPair(field, text string, assets []string) ([2]string, error) {
	for i := range min(len(text), returns.MaxNameBytes+1) {
		if text[i] == ':' && slices.Contains(assets, text[:i]) && slices.Contains(assets, text[i+1:]) {
			return [2]string{text[:i], text[i+1:]}, nil
		}
	}
	first, second, split := strings.Cut(text, ":")
	if !split {
		return [2]string{}, fault.Errorf(fault.InvalidValue, field,
			"%s must be two assets with a colon between them, such as %s:%s",
			faults.Quote(text), assets[0], assets[1])
	}
	if slices.Contains(assets, first) {
		first = second
	}
	return [2]string{}, faults.UnknownAsset(fault.PathOf(field), first, assets)
}
