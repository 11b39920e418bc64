package service

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// lossOf returns the loss out of sample by which a selection ranks, or "" for an information criterion.
func lossOf(req contract.SelectionRequest) backtest.Loss {
	switch loss := backtest.Loss(req.Criterion); loss {
	case backtest.Quantile, backtest.FZ0, backtest.QLIKE, backtest.RMSE:
		return loss
	case "":
		if req.Backtest != nil {
			return backtest.Quantile
		}
	}
	return ""
}

// inSampleCriterion orders the fits to all the data, which a selection by loss then orders again.
func inSampleCriterion(req contract.SelectionRequest) volatility.Criterion {
	if lossOf(req) != "" {
		return volatility.BIC
	}
	return volatility.Criterion(req.Criterion)
}

// newContest plans the backtests of a selection. It returns nil for an information criterion.
func newContest(
	req contract.SelectionRequest, specs []volatility.Spec, clean *returns.Series,
) (*backtest.Contest, error) {
	loss := lossOf(req)
	b := valueOr(req.Backtest, contract.SelectionBacktest{})
	if loss == "" {
		return nil, refuseAny("is for the criteria quantile, fz0, qlike and rmse",
			option{"backtest", req.Backtest != nil})
	}
	config, err := readRolling(contract.BacktestRequest{
		Confidence:   []float64{float64(valueOr(b.Confidence, usualConfidence))},
		Window:       b.Window,
		Expanding:    b.Expanding,
		RefitEvery:   b.RefitEvery,
		Horizon:      b.Horizon,
		Method:       b.Method,
		SqrtTime:     b.SqrtTime,
		Side:         b.Side,
		Paths:        b.Paths,
		Seed:         b.Seed,
		TailFraction: b.TailFraction,
	}, returns.Alone(clean))
	var contest *backtest.Contest
	if err == nil {
		contest, err = backtest.NewContest(specs, clean.Data, config, backtest.Criterion{
			Loss:       loss,
			Confidence: float64(valueOr(b.Confidence, 0)),
		})
	}
	err = renameField(renameField(err, "criterion.", ""), "confidence[0]", "confidence")
	options := []string{"confidence", "window", "refit_every", "horizon", "method", "sqrt_time",
		"side", "paths", "seed", "tail_fraction"}
	if refusal, ok := errors.AsType[*fault.Error](err); ok && slices.Contains(options, refusal.Field) {
		err = renameField(err, "", "backtest.")
	}
	return contest, err
}

// standings are the candidates of a selection in their order.
type standings struct {
	*volatility.Selection
	// ranking and config are those of a selection by loss, whose Ranked follow the ranking's.
	ranking *backtest.Ranking
	config  backtest.Config
}

func specsOf(models []*volatility.Model) []volatility.Spec {
	specs := make([]volatility.Spec, len(models))
	for i, m := range models {
		specs[i] = m.Spec
	}
	return specs
}

// contend fits the candidates, and for a loss backtests those that have a fit. It runs on a worker.
func contend(
	ctx context.Context,
	req contract.SelectionRequest,
	candidates []volatility.Spec,
	clean *returns.Series,
	run volatility.Runner,
) (standings, error) {
	if _, err := newContest(req, candidates, clean); err != nil {
		return standings{}, err
	}
	// Only the winner needs standard errors, and it is fitted again for them.
	found, err := volatility.Select(ctx, candidates, clean.Data, volatility.SelectOptions{
		Criterion: inSampleCriterion(req), Inference: volatility.NoInference, Runner: run,
	})
	if err != nil {
		return standings{}, err
	}
	contest, err := newContest(req, specsOf(found.Ranked), clean)
	if contest == nil {
		return standings{Selection: found}, err
	}
	ranking, err := contest.Run(ctx, backtest.RunOptions{Runner: run})
	if err != nil {
		return standings{}, err
	}
	return byLoss(found, contest, ranking), nil
}

// byLoss orders the fits as the ranking of their specs does.
func byLoss(found *volatility.Selection, contest *backtest.Contest, ranking *backtest.Ranking) standings {
	ordered := &volatility.Selection{Criterion: found.Criterion, Failed: slices.Clone(found.Failed)}
	for _, rank := range ranking.Ranked {
		ordered.Ranked = append(ordered.Ranked, found.Ranked[rank.Index])
	}
	for _, failure := range ranking.Failed {
		reason := &fault.Error{Code: failure.Code, Message: failure.Message}
		ordered.Failed = append(ordered.Failed, volatility.FailedCandidate{
			Spec:   found.Ranked[failure.Index].Spec,
			Reason: reason,
		})
	}
	return standings{ordered, ranking, contest.Plans()[0].Config()}
}

// showLosses completes the reply of a selection by loss, and leaves any other alone.
func (st standings) showLosses(out *contract.Selection) {
	r, c := st.ranking, st.config
	if r == nil {
		return
	}
	out.Criterion = contract.Criterion(r.Criterion.Loss)
	out.Days = r.Days
	out.Warnings = append(out.Warnings, r.Warnings...)
	confidence := (*contract.OneConfidence)(orNull(r.Criterion.Confidence, r.Criterion.Confidence != 0))
	out.Backtest = &contract.SelectionBacktest{
		Confidence: confidence, Window: &c.Window, Expanding: c.Expanding, RefitEvery: &c.RefitEvery,
		Horizon: &c.Horizon, Method: contract.Method(c.Method), SqrtTime: c.SqrtTime, Side: contract.Side(c.Side),
		Paths: orNull(c.Paths, c.Paths != 0), Seed: &c.Seed, TailFraction: orNull(c.TailFraction, c.TailFraction != 0),
	}
	for i, rank := range r.Ranked {
		shown := &out.Ranking[i]
		shown.Loss = &rank.Loss
		shown.Delta = rank.Loss - r.Ranked[0].Loss
		shown.DieboldMariano = rank.DieboldMariano
		shown.Warnings = slices.Clip(shown.Warnings)
		if rank.FailedRefits > 0 {
			shown.Warnings = append(shown.Warnings, fault.Warnf(backtest.FailedRefits,
				"%d of its refits failed, and older parameters stood in", rank.FailedRefits))
		}
		if why := rank.Skipped; why != nil {
			shown.Warnings = append(shown.Warnings,
				fault.Warnf(backtest.NotGiven, "there is no Diebold-Mariano test: %s", why.Message))
		}
	}
}

// rankFits puts fits, or the reasons that there are none, in the order that volatility.Select gives.
func rankFits(
	req contract.SelectionRequest, candidates []volatility.Spec, fits []candidateFit,
) (*volatility.Selection, error) {
	found := &volatility.Selection{Criterion: cmp.Or(inSampleCriterion(req), volatility.BIC)}
	for i, fit := range fits {
		if fit.Model != nil {
			found.Ranked = append(found.Ranked, fit.Model)
		} else {
			found.Failed = append(found.Failed, volatility.FailedCandidate{Spec: candidates[i], Reason: fit.Reason})
		}
	}
	if len(found.Ranked) == 0 {
		return nil, fits[0].Reason
	}
	slices.SortStableFunc(found.Ranked, func(a, b *volatility.Model) int {
		return cmp.Compare(found.Criterion.Of(a), found.Criterion.Of(b))
	})
	return found, nil
}
