package service

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// joint is a record of several series.
type joint struct{ *record }

func (m joint) converged() bool         { return m.Joint.Converged }
func (m joint) doubts() []fault.Warning { return m.Joint.Warnings }

func (m joint) recipe() recipe {
	return jointRecipe{assets: m.Joint.Assets, spec: m.Joint.Spec, inference: m.Joint.Inference, start: m.Joint}
}

func (m joint) filterCost() time.Duration {
	n := int64(len(m.Joint.Assets))
	perDay := 300 + n*n*(3+min(n, covariance.MaxFactored)/30) // nanoseconds, for the recursion and its factor
	return time.Duration(n*marginCost(m.Joint.Margins[0]).Nanoseconds() + int64(m.Data.Rows)*perDay)
}

func (m joint) advance(ctx context.Context, added *returns.Panel, run volatility.Runner) (after estimate, err error) {
	after.Joint, err = m.Joint.Advance(ctx, added.Joint(), covariance.AdvanceOptions{Runner: run})
	return after, err
}

func (m joint) show() (fit contract.Fit, err error) {
	model := m.Joint
	fit = showEstimates(model.Params, model.ParamCovariance, model.Inference)
	fit.Nobs = model.Observations
	fit.NobsEstimated = model.Estimated
	fit.Converged = model.Converged
	fit.Iterations = model.Iterations
	fit.Assets = model.Assets
	fit.VectorAr = showAutoregression(model.VectorAR)
	fit.Loglik, fit.Aic, fit.Bic = model.LogLik, orNull(model.AIC()), orNull(model.BIC())
	if fit.Aic != nil {
		twiceCount := *fit.Aic + 2**fit.Loglik
		fit.HannanQuinn = new(twiceCount*math.Log(math.Log(float64(model.Observations))) - 2**fit.Loglik)
	}
	const nearCap = 1 - 1.1e-6
	rate := math.Abs(model.Persistence)
	fit.Persistence = model.Persistence
	fit.HalfLife = orNull(math.Abs(math.Ln2/math.Log(rate)), rate < nearCap)
	fit.Margins = make([]contract.Fit, len(model.Margins))
	for i, member := range m.Data.Members {
		alone := record{
			estimate: estimate{Model: model.Margins[i]},
			Data:     returns.Account{Summary: member.Summary, Warnings: member.Warnings},
			Build:    m.Build,
		}
		if fit.Margins[i], err = alone.show(); err != nil {
			return fit, err
		}
		fit.Margins[i].Asset = model.Assets[i]
	}
	fit.Spec = showJointSpec(model.Spec)
	return fit, nil
}

func showAutoregression(mean *covariance.VectorAutoregression) *contract.VectorAutoregression {
	if mean == nil {
		return nil
	}
	n := len(mean.Coefficients)
	out := &contract.VectorAutoregression{Slopes: make([][][]float64, len(mean.Recent)/n)}
	for _, row := range mean.Coefficients {
		out.Intercepts = append(out.Intercepts, row[0])
		for lag := range out.Slopes {
			out.Slopes[lag] = append(out.Slopes[lag], row[1+lag*n:][:n])
		}
	}
	return out
}

// choose returns the assets that a request names, by default all, and their places in the model.
func (m joint) choose(given []string) (assets []string, places []int, err error) {
	assets = given
	if given == nil {
		assets = m.Joint.Assets
	} else if len(given) == 0 {
		return nil, nil, fault.Errorf(fault.InvalidValue, "assets", "is empty; name an asset, or leave it out")
	}
	index := indexOf(m.Joint.Assets)
	assets = rejoin(assets, index)
	for k, name := range assets {
		switch i, known := index[name]; {
		case !known:
			return nil, nil, faults.UnknownAsset(fault.PathOf("assets").Entry(k), name, m.Joint.Assets)
		case i < 0:
			return nil, nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("assets[%d]", k),
				"%s is listed twice", faults.Quote(name))
		default:
			places = append(places, i)
			index[name] = -1
		}
	}
	return assets, places, nil
}

// rejoin mends the names that a query has split at their own commas, if any piece is unknown. It takes the longest.
func rejoin(pieces []string, known map[string]int) (names []string) {
	unknown := func(name string) bool { _, found := known[name]; return !found }
	if !slices.ContainsFunc(pieces, unknown) {
		return pieces
	}
	for len(pieces) > 0 {
		used, name := 1, pieces[0]
		for n := 2; n <= len(pieces) && len(name)+len(pieces[n-1]) < returns.MaxNameBytes; n++ {
			name += "," + pieces[n-1]
			if !unknown(name) {
				used = n
			}
		}
		names = append(names, strings.Join(pieces[:used], ","))
		pieces = pieces[used:]
		if unknown(names[len(names)-1]) {
			return append(names, pieces...)
		}
	}
	return names
}

func indexOf(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

type jointRecipe struct {
	assets    []string
	spec      covariance.Spec
	inference volatility.Inference
	// start is nil for a first fit.
	start *covariance.Model
}

// labels puts the type of the covariance where one series has that of its volatility.
func (r jointRecipe) labels() metrics.Model {
	return metrics.Model{
		Volatility:   string(cmp.Or(r.spec.Covariance.Type, covariance.DCC)),
		Distribution: r.spec.Distribution.Name,
	}
}

func (r jointRecipe) cost(rows int) time.Duration { return r.spec.Cost(r.assets, rows) }

func (r jointRecipe) fit(
	ctx context.Context, data *returns.Panel, _ FitFunc, run volatility.Runner,
) (found estimate, err error) {
	found.Joint, err = covariance.Fit(ctx, r.spec, data.Joint(), covariance.FitOptions{
		Inference: r.inference,
		Start:     r.start,
		Runner:    run,
	})
	return found, err
}
