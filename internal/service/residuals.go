package service

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// ModelDiagnostics tests a stored model's standardized residuals.
func (s *Service) ModelDiagnostics(
	ctx context.Context, ref string, params contract.DiagnoseModelParams,
) (contract.Diagnostics, time.Duration, error) {
	options, err := readTestOptions(params)
	if err != nil {
		return contract.Diagnostics{}, 0, err
	}
	model, out, took, err := onModel(ctx, s, ref, metrics.Diagnose,
		func(m fitted) (modelWork[contract.Diagnostics], error) {
			return m.planTests(params.Assets, options)
		})
	if err == nil {
		out.Model, out.Warnings = model.shown.Identity, model.warnings(out.Warnings...)
	}
	return out, took, err
}

func (m single) planTests(assets []string, options testOptions) (w modelWork[contract.Diagnostics], err error) {
	w.cost = m.filterCost() + testsCost(m.Data.Rows, options)
	w.needsSample = true
	w.footprint = testsFootprint(1, m.Data.Rows, options)
	w.need = w.need.Plus(filterNeed(1, m.Data.Rows, m.Model.Spec.Volatility.Regimes))
	w.run = func(ctx context.Context, data *returns.Panel, _ volatility.Runner) (out contract.Diagnostics, err error) {
		days, err := m.Model.Filter(ctx, data.Series[0].Data)
		if err != nil {
			return out, err
		}
		for t := 0; days.Regimes != nil && t < len(days.Standardized); t++ {
			z, err := m.Model.InnovationOn(days, t)
			if err != nil {
				return out, err
			}
			options.probabilities = append(options.probabilities, z.CDF(days.Standardized[t]))
		}
		tested, err := testResiduals(ctx, data.Series[0], days, m.Model.Innovation, armaTerms(m.Model), options)
		return contract.Diagnostics{Series: []contract.SeriesDiagnostics{tested}, Warnings: tested.Warnings}, err
	}
	return w, refuseAny(needsSeveral, option{"assets", assets != nil})
}

func (m joint) planTests(assets []string, options testOptions) (w modelWork[contract.Diagnostics], err error) {
	_, places, err := m.choose(assets)
	if err != nil {
		return w, err
	}
	w.cost = m.filterCost() + testsCost(m.Data.Rows*len(places), options)
	w.needsSample = true
	w.footprint = testsFootprint(len(places), m.Data.Rows, options)
	w.need = w.need.Plus(filterNeed(len(m.Joint.Assets), m.Data.Rows, 0))
	w.run = func(ctx context.Context, data *returns.Panel, run volatility.Runner) (out contract.Diagnostics, err error) {
		all, err := m.Joint.Filter(ctx, data.Joint(), covariance.FilterOptions{Runner: run})
		if err != nil {
			return out, err
		}
		out = contract.Diagnostics{Series: make([]contract.SeriesDiagnostics, len(places)), Warnings: all.Warnings}
		err = run(ctx, len(places), func(ctx context.Context, k int) (err error) {
			i := places[k]
			margin, law := m.Joint.Margins[i], m.Joint.Margins[i].Innovation
			if modelsVariances(m.Joint.Spec.Covariance.Type) {
				law = m.Joint.Innovation
			}
			// Under vector_ar an asset's own lags cost Ljung-Box a degree of freedom each.
			out.Series[k], err = testResiduals(ctx, data.Series[i], &all.Assets[i],
				law, armaTerms(margin)+all.First, options)
			return err
		})
		return out, err
	}
	return w, checkCorrelograms(options.CorrelogramLags, len(places))
}

// armaTerms counts those that were estimated.
func armaTerms(model *volatility.Model) (count int) {
	if mean := model.Spec.Mean; mean.Type == volatility.ARMA {
		for _, p := range model.Params[1 : 1+mean.AR+mean.MA] { // They follow mu.
			if p.Status != volatility.Fixed {
				count++
			}
		}
	}
	return count
}

func testResiduals(
	ctx context.Context,
	clean *returns.Series,
	days *volatility.Series,
	law func() (dist.Distribution, error),
	terms int,
	options testOptions,
) (contract.SeriesDiagnostics, error) {
	z, err := law()
	if err != nil {
		return contract.SeriesDiagnostics{}, err
	}
	options.Fit = &diagnostics.Fit{
		Shocks:        days.Residuals,
		CDF:           z.CDF,
		Probabilities: options.probabilities,
		ARMATerms:     terms,
	}
	out, err := runTests(ctx, clean, days.Standardized, options)
	if err == nil {
		out.QuantilePlot = quantilePlot(days.Standardized, options.probabilities, z)
	}
	return out, err
}
