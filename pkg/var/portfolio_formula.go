package valueatrisk

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on the portfolios whose standardized returns one request needs.
const (
	maxStandardized     = 10_000_000 // portfolios × days
	maxStandardizedWork = 5e11       // that × assets²
)

// variant is a portfolio that an analysis values by formula: the one given, that after a trade, a part or the rest.
type variant struct {
	// name stands for it in a warning.
	name string
	// mean and variance are those of its return over the next period.
	mean, variance float64
	// weights are needed only by methods that fit a distribution to each portfolio.
	weights func() []float64
	// figures is where its figures go.
	figures *[]Figures
}

// measureByFormula serves the methods under which a portfolio's loss is −w′m + √(w′Hw)·x.
func (v *valuation) measureByFormula(ctx context.Context) error {
	means, matrix := v.moments()
	covariances := matrix.Times(v.weights)
	total := variant{
		mean:     kernel.Dot(v.weights, means),
		variance: kernel.Dot(v.weights, covariances),
		weights:  func() []float64 { return v.weights },
	}
	if !(total.variance > 0) {
		return fault.Errorf(fault.NumericalFailure, "weights",
			"the portfolio has no variance: check the sizes and the value")
	}
	variants := v.variants(total, means, matrix, covariances)
	z, err := v.standardized(ctx, variants)
	if err != nil {
		return err
	}
	x, err := v.method.formula(&v.calculation, ctx, z[0])
	if err != nil {
		return err
	}
	standard := v.standardRisks(x)
	deviation := math.Sqrt(total.variance)
	v.fromFormula(standard, total.mean, deviation)
	if v.needsExact() && v.Value != nil {
		for i := range v.report.Results {
			v.revalueFormula(&v.report.Results[i].Figures, i, total, x)
		}
	}
	for k := range v.marginals {
		v.marginals[k] = v.scaled(standard, means[k], covariances[k]/deviation)
	}
	for k := 1; k < len(variants); k++ {
		if err := v.measureVariant(ctx, variants[k], z[k], x, standard); err != nil {
			return err
		}
	}
	return nil
}

// measureVariant fills in a variant's figures from its standardized returns z or, where the method has no need of
// those, from the total's x and its standardRisks. A part whose distribution is refused is left without figures.
func (v *valuation) measureVariant(
	ctx context.Context, one variant, z []float64, x lossDistribution, standard []pnl.Risk,
) error {
	if v.method.readsSample && one.variance > 0 {
		aside := v.newCalculation() // The report shows only the total's fit.
		own, err := v.method.formula(&aside, ctx, z)
		refusal, refused := errors.AsType[*fault.Error](err)
		switch {
		case refused && one.figures == &v.after:
			return fault.Errorf(refusal.Code, "trade", "after the trade, %s", refusal.Message)
		case refused:
			v.warn(UndefinedFigure, "some stand-alone or incremental figures are missing. For %s: %v", one.name, err)
			return nil
		case err != nil:
			return err
		}
		x = own
		standard = v.standardRisks(x)
	}
	*one.figures = v.scaled(standard, one.mean, math.Sqrt(max(one.variance, 0)))
	if one.figures == &v.after && v.needsExact() && v.Value != nil {
		for i := range v.after {
			v.revalueFormula(&v.after[i], i, one, x)
		}
	}
	return nil
}

// moments returns the next means and covariances of the assets in use.
func (v *valuation) moments() ([]float64, covariance.Matrix) {
	all := v.market.matrix()
	matrix := packed.Build(len(v.places), func(i, k int) float64 { return all.At(v.places[i], v.places[k]) })
	return lists.Pick(v.market.next.Means, v.places), matrix
}

// variants lists the total, and then the other portfolios that the analysis needs. covariances are those of each
// asset with the total.
func (v *valuation) variants(
	total variant, means []float64, matrix covariance.Matrix, covariances []float64,
) []variant {
	list := []variant{total}
	if v.traded != nil {
		list = append(list, variant{
			mean:     kernel.Dot(v.traded, means),
			variance: matrix.Quadratic(v.traded),
			weights:  func() []float64 { return v.traded },
			figures:  &v.after,
		})
	}
	for i := range v.parts {
		p := &v.parts[i]
		if !v.isHeld(p) {
			continue
		}
		alone := variant{
			name:    p.name + " alone",
			weights: func() []float64 { return v.weightsIn(p) },
			figures: &p.alone,
		}
		var withTotal float64 // the part's covariance with it
		for _, k := range p.members {
			alone.mean += v.weights[k] * means[k]
			withTotal += v.weights[k] * covariances[k]
			for _, l := range p.members {
				alone.variance += v.weights[k] * v.weights[l] * matrix.At(k, l)
			}
		}
		if v.StandAlone {
			list = append(list, alone)
		}
		if !v.Incremental {
			continue
		}
		rest := variant{
			name:     "the portfolio without " + p.name,
			mean:     total.mean - alone.mean,
			variance: total.variance - 2*withTotal + alone.variance,
			weights:  func() []float64 { return v.weightsWithout(p) },
			figures:  &p.without,
		}
		if rest.variance < 1e-4*total.variance { // the difference has lost digits
			weights := rest.weights()
			rest.mean = kernel.Dot(weights, means)
			rest.variance = matrix.Quadratic(weights)
		}
		list = append(list, rest)
	}
	return list
}

// weightsIn returns the weights with 0 for all assets outside a part.
func (v *valuation) weightsIn(p *part) []float64 {
	weights := make([]float64, len(v.weights))
	for _, k := range p.members {
		weights[k] = v.weights[k]
	}
	return weights
}

// weightsWithout returns the weights with 0 for the assets of a part.
func (v *valuation) weightsWithout(p *part) []float64 {
	weights := slices.Clone(v.weights)
	for _, k := range p.members {
		weights[k] = 0
	}
	return weights
}

// standardized returns w′e/√(w′Hw) of each variant on each day in use, or nils if the method needs none.
func (v *valuation) standardized(ctx context.Context, variants []variant) ([][]float64, error) {
	z := make([][]float64, len(variants))
	if !v.method.readsSample {
		return z, nil
	}
	model, err := v.market.model.Subset(v.names)
	if err != nil {
		return nil, err
	}
	n := len(model.Assets)
	size := float64(len(variants) * model.Observations)
	if len(variants) > 2 && (size > maxStandardized || size*float64(n*n) > maxStandardizedWork) {
		return nil, fault.Errorf(fault.LimitExceeded, "method",
			"%s would be fitted to %d portfolios of %d assets over %d days, which is "+
				"above the limit. Ask for components alone, or use filtered_historical",
			v.Method, len(variants), n, model.Observations)
	}
	options := covariance.FilterOptions{Runner: v.Runner}
	places := lists.Places(model.Assets)
	for _, one := range variants {
		weights := make([]float64, n)
		for k, weight := range one.weights() {
			weights[places[v.names[k]]] = weight
		}
		options.Portfolios = append(options.Portfolios, weights)
	}
	filtered, err := model.Filter(ctx, v.market.settings.Sample, options)
	if err != nil {
		return nil, err
	}
	v.adopt(filtered.Warnings)
	days := v.report.Observations
	for k, weights := range options.Portfolios {
		z[k] = make([]float64, days)
		for _, name := range v.names {
			i := places[name]
			if weights[i] != 0 {
				kernel.Mix(z[k], 1, z[k], weights[i], last(filtered.Assets[i].Residuals, days))
			}
		}
		for t, variance := range last(filtered.Portfolios[k].Variances, days) {
			z[k][t] /= math.Sqrt(variance)
		}
	}
	return z, ctx.Err()
}
