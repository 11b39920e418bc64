package forecasts

import (
	"context"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	maxPairs = 1000
	// maxAssetsPaired is the most assets for which every pair is shown by default.
	maxAssetsPaired = 5
)

// planJointDays plans a page of some assets, and of the covariances of some pairs.
func planJointDays(
	m *models.Model, params contract.GetModelSeriesParams,
) (plan models.Plan[contract.ModelSeries], err error) {
	assets, places, err := m.ChooseAssets(params.Assets)
	if err != nil {
		return plan, err
	}
	pairs, err := readPairs(params.Pairs, assets, m.Joint.Assets)
	if err != nil {
		return plan, err
	}
	const perAsset, perPair = 56, 16
	plan.Need = m.FilterNeed()
	// A page is cut from all the days, and so keeps them.
	plan.ReplyBytes = sizes.Product(m.Data.Rows, perAsset*len(assets)+perPair*len(pairs))
	plan.Run = func(ctx context.Context, sample *returns.Panel, run volatility.Runner) (contract.ModelSeries, error) {
		options := covariance.FilterOptions{
			Pairs:       pairs,
			Decorrelate: request.ValueOr(params.Decorrelate, true),
			Runner:      run,
		}
		return jointDays(ctx, m.Joint, sample, places, options, params)
	}
	return plan, request.RefuseAny(request.NeedsOne,
		request.Given("confidence", params.Confidence != nil),
		request.Given("side", params.Side != ""),
		request.Given("shocks", params.Shocks != nil))
}

// jointDays filters the whole sample, and reports a page of the assets at some places.
func jointDays(
	ctx context.Context, m *covariance.Model, sample *returns.Panel, places []int,
	options covariance.FilterOptions, params contract.GetModelSeriesParams,
) (contract.ModelSeries, error) {
	lags := sample.Rows() - m.Observations // A vector autoregression has no figures for its first days.
	shape := pageShape{firstDay: lags, figures: len(places) + len(options.Pairs), unit: "assets and pairs"}
	reply, start, end, err := openPage(sample.Series[0], params, shape)
	if err != nil {
		return reply, err
	}
	all, err := m.Filter(ctx, sample.Joint(), options)
	if err != nil {
		return reply, err
	}
	cut := func(days []float64) []float64 { return days[start-lags : end-lags] }
	for _, i := range places {
		days := contract.AssetDays{
			Name:                  m.Assets[i],
			Returns:               sample.Series[i].Returns[start:end],
			Mean:                  cut(all.Assets[i].Means),
			Volatility:            volatilities(cut(all.Assets[i].Variances)),
			Residuals:             cut(all.Assets[i].Residuals),
			StandardizedResiduals: cut(all.Assets[i].Standardized),
		}
		if all.Decorrelated != nil {
			days.DecorrelatedResiduals = cut(all.Decorrelated[i])
		}
		reply.Series = append(reply.Series, days)
	}
	for k, pair := range all.Pairs {
		reply.Pairs = append(reply.Pairs, contract.PairDays{
			Assets:      options.Pairs[k][:],
			Covariance:  cut(pair.Covariances),
			Correlation: cut(pair.Correlations),
		})
	}
	reply.Warnings = all.Warnings
	return reply, nil
}

// readPairs returns the pairs that are given among all assets, or else those of a few chosen ones.
func readPairs(given, chosen, all []string) (pairs [][2]string, err error) {
	if len(given) > maxPairs {
		return nil, fault.Errorf(fault.LimitExceeded, "pairs", "has %d pairs; the limit is %d", len(given), maxPairs)
	}
	if given == nil && len(chosen) <= maxAssetsPaired {
		for i, first := range chosen {
			for _, second := range chosen[i+1:] {
				pairs = append(pairs, [2]string{first, second})
			}
		}
	}
	for k, text := range given {
		pair, err := splitPair(fault.PathOf("pairs").Entry(k), text, all)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, pair)
	}
	return pairs, nil
}

// splitPair reads two assets with a colon between them. It tries each colon, because names such as NYSE:IBM have one.
func splitPair(at fault.Path, text string, assets []string) (pair [2]string, err error) {
	for i := range min(len(text), returns.MaxNameBytes+1) {
		if text[i] == ':' && slices.Contains(assets, text[:i]) && slices.Contains(assets, text[i+1:]) {
			return [2]string{text[:i], text[i+1:]}, nil
		}
	}
	first, second, hasColon := strings.Cut(text, ":")
	switch {
	case !hasColon:
		return pair, fault.ErrorAt(fault.InvalidValue, at,
			"%s must be two assets with a colon between them, such as %s:%s",
			faults.Quote(text), assets[0], assets[1])
	case slices.Contains(assets, first):
		return pair, faults.UnknownAsset(at, second, assets)
	}
	return pair, faults.UnknownAsset(at, first, assets)
}
