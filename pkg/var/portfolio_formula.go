package valueatrisk

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on the portfolios whose standardized returns one request needs.
const (
	maxStandardized     = 10_000_000 // portfolios × days
	maxStandardizedWork = 5e11       // that × assets²
)

// variant is a portfolio that an analysis values: the whole, the whole after a trade, a part or the rest.
type variant struct {
	name           string
	mean, variance float64
	// weights are needed only by methods that fit a law to each portfolio.
	weights func() []float64
	figures *[]Figures
}

// fromFormula serves the methods under which a portfolio's loss is −w′m + √(w′Hw)·x.
func (v *valuation) fromFormula(ctx context.Context) error {
	mean, matrix := v.moments()
	covariances := matrix.Times(v.weights)
	whole := variant{
		mean:     kernel.Dot(v.weights, mean),
		variance: kernel.Dot(v.weights, covariances),
		weights:  func() []float64 { return v.weights },
	}
	if !(whole.variance > 0) {
		return fault.Errorf(fault.NumericalFailure, "weights",
			"the portfolio has no variance: check the sizes and the value")
	}
	variants := append([]variant{whole}, v.variants(whole, mean, matrix, covariances)...)
	z, err := v.standardized(ctx, variants)
	if err != nil {
		return err
	}
	x, err := v.lawOf(ctx, v.job, z[0])
	if err != nil {
		return err
	}
	unit := v.standardLosses(x)
	for i, f := range v.scaled(unit, whole.mean, math.Sqrt(whole.variance)) {
		v.report.Results[i].Figures = f
	}
	for k := range v.marginals {
		v.marginals[k] = v.scaled(unit, mean[k], covariances[k]/math.Sqrt(whole.variance))
	}
	for k, other := range variants[1:] {
		own := unit
		if v.Method != Parametric && other.variance > 0 {
			x, err := v.lawOf(ctx, v.newJob(nil), z[k+1])
			if refusal, ok := errors.AsType[*fault.Error](err); ok && other.figures == &v.after {
				return fault.Errorf(refusal.Code, "trade", "after the trade, %s", refusal.Message)
			} else if ok {
				v.warn(UndefinedFigure, "some stand-alone or incremental figures are missing. For %s: %v",
					other.name, err)
				continue
			} else if err != nil {
				return err
			}
			own = v.standardLosses(x)
		}
		*other.figures = v.scaled(own, other.mean, math.Sqrt(max(other.variance, 0)))
	}
	return nil
}

// moments returns the next means and covariances of the assets in use.
func (v *valuation) moments() (mean []float64, matrix covariance.Matrix) {
	all := v.market.matrix()
	return lists.Pick(v.market.next.Means, v.places), newMatrix(len(v.places), func(i, k int) float64 {
		return all.At(v.places[i], v.places[k])
	})
}

// variants lists the portfolios beside the whole. covariances are those of each asset with the whole.
func (v *valuation) variants(
	whole variant, mean []float64, matrix covariance.Matrix, covariances []float64,
) (list []variant) {
	if v.traded != nil {
		list = append(list, variant{"", kernel.Dot(v.traded, mean), matrix.Quadratic(v.traded), func() []float64 {
			return v.traded
		}, &v.after})
	}
	for i := range v.parts {
		p := &v.parts[i]
		if !v.isHeld(*p) {
			continue
		}
		alone := variant{name: p.name + " alone", weights: func() []float64 {
			return v.split(*p, true)
		}, figures: &p.alone}
		var shared float64
		for _, k := range p.members {
			alone.mean, shared = alone.mean+v.weights[k]*mean[k], shared+v.weights[k]*covariances[k]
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
		rest := variant{"the portfolio without " + p.name, whole.mean - alone.mean,
			whole.variance - 2*shared + alone.variance,
			func() []float64 { return v.split(*p, false) }, &p.without}
		if rest.variance < 1e-4*whole.variance { // the difference has lost digits
			weights := rest.weights()
			rest.mean = kernel.Dot(weights, mean)
			rest.variance = matrix.Quadratic(weights)
		}
		list = append(list, rest)
	}
	return list
}

// split returns the weights of a part, or those of the rest.
func (v *valuation) split(p part, inside bool) []float64 {
	own := make([]float64, len(v.weights))
	rest := slices.Clone(v.weights)
	for _, k := range p.members {
		own[k], rest[k] = rest[k], 0
	}
	if inside {
		return own
	}
	return rest
}

// lawOf returns the law of a portfolio's standardized loss, and reports its fit to j.
func (v *valuation) lawOf(ctx context.Context, j *job, z []float64) (lossLaw, error) {
	switch v.Method {
	case EVT:
		return j.tailLaw(ctx, z)
	case CornishFisher:
		return j.expand(z)
	default:
		return v.market.innovation, nil
	}
}

// standardLosses returns the VaR and CVaR of x itself at each confidence.
func (r Request) standardLosses(x lossLaw) []Figures {
	unit := make([]Figures, len(r.Confidence))
	for i, c := range r.Confidence {
		unit[i] = Figures{VaR: x.exceeded(1 - c), CVaR: x.meanBeyond(1 - c)}
	}
	return unit
}

// scaled returns the figures over the horizon of a return with that mean and deviation a period.
func (r Request) scaled(unit []Figures, mean, deviation float64) []Figures {
	figures := make([]Figures, len(unit))
	factor := -r.lossPerReturn()
	for i, x := range unit {
		figures[i] = r.linear(factor*(deviation*x.VaR-mean), factor*(deviation*x.CVaR-mean))
	}
	return figures
}

// standardized returns w′e/√(w′Hw) of each variant on each day in use, or nils if the method needs none.
func (v *valuation) standardized(ctx context.Context, variants []variant) ([][]float64, error) {
	z := make([][]float64, len(variants))
	if v.Method == Parametric {
		return z, nil
	}
	model, err := v.market.model.Subset(v.names)
	if err != nil {
		return nil, err
	}
	n, size := len(model.Assets), float64(len(variants)*model.Observations)
	if len(variants) > 2 && (size > maxStandardized || size*float64(n*n) > maxStandardizedWork) {
		return nil, fault.Errorf(fault.LimitExceeded, "method",
			"%s would be fitted to %d portfolios of %d assets over %d days, which is "+
				"above the limit. Ask for components alone, or use filtered_historical",
			v.Method, len(variants), n, model.Observations)
	}
	options := covariance.FilterOptions{Runner: v.Runner}
	places := newUniverse(model.Assets)
	for _, one := range variants {
		weights := make([]float64, n)
		for k, weight := range one.weights() {
			weights[places[v.names[k]]] = weight
		}
		options.Portfolios = append(options.Portfolios, weights)
	}
	series, err := model.Filter(ctx, v.market.settings.Sample, options)
	if err != nil {
		return nil, err
	}
	v.adopt(series.Warnings, "")
	days := v.report.Observations
	for k, weights := range options.Portfolios {
		z[k] = make([]float64, days)
		for _, name := range v.names {
			if i := places[name]; weights[i] != 0 {
				kernel.Mix(z[k], 1, z[k], weights[i], last(series.Assets[i].Residuals, days))
			}
		}
		for t, variance := range last(series.Portfolios[k].Variances, days) {
			z[k][t] /= math.Sqrt(variance)
		}
	}
	return z, ctx.Err()
}
