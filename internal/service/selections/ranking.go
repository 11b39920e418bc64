package selections

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/backtests"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// CandidatesFailed is the code of the warning that the best model is the best of only some.
const CandidatesFailed fault.Code = "candidates_failed"

// loss returns the loss out of sample by which a selection ranks, or "" for an information criterion.
func (sel selection) loss() backtest.Loss {
	switch loss := backtest.Loss(sel.Criterion); loss {
	case backtest.Quantile, backtest.FZ0, backtest.QLIKE, backtest.RMSE:
		return loss
	case "":
		if sel.Backtest != nil {
			return backtest.Quantile
		}
	}
	return ""
}

// criterion orders the fits to all the data, which a selection by loss then orders again.
func (sel selection) criterion() volatility.Criterion {
	if sel.loss() != "" {
		return volatility.BIC
	}
	return cmp.Or(volatility.Criterion(sel.Criterion), volatility.BIC)
}

func (sel selection) rolling() document.Rolling {
	return request.ValueOr(sel.Backtest, document.Rolling{})
}

// rollingFields are the members of a request's backtest, which the library knows by these names alone.
var rollingFields = []string{
	"confidence", "window", "refit_every", "horizon", "method", "sqrt_time", "side", "paths", "seed", "tail_fraction",
}

// newContest plans the backtests of some candidates. It returns nil for an information criterion.
func (sel selection) newContest(
	candidates []volatility.Spec, data *returns.Series,
) (contest *backtest.Contest, err error) {
	if sel.loss() == "" {
		return nil, request.RefuseAny("is for the criteria quantile, fz0, qlike and rmse",
			request.Given("backtest", sel.Backtest != nil))
	}
	rolling := sel.rolling()
	confidences := []float64{request.ValueOr(rolling.Confidence, request.UsualConfidence)}
	config, err := backtests.ReadConfig(rolling, confidences, data)
	if err == nil {
		criterion := backtest.Criterion{Loss: sel.loss(), Confidence: request.ValueOr(rolling.Confidence, 0)}
		contest, err = backtest.NewContest(candidates, data.Data, config, criterion)
	}
	err = faults.Rename(err, "criterion.confidence", "confidence")
	err = faults.Rename(err, "confidence[0]", "confidence")
	if refusal, ok := errors.AsType[*fault.Error](err); ok && slices.Contains(rollingFields, refusal.Field) {
		return nil, faults.Nest(err, fault.PathOf("backtest"))
	}
	return contest, err
}

// ranking has the candidates of a selection in their order.
type ranking struct {
	fits *volatility.Selection
	// losses and config are those of a selection by loss. The fits then follow the losses' order.
	losses *backtest.Ranking
	config backtest.Config
}

// rank fits the candidates, and for a loss backtests those that have a fit. It runs on a worker.
func (sel selection) rank(
	ctx context.Context, candidates []volatility.Spec, data *returns.Series, run volatility.Runner,
) (ranking, error) {
	if _, err := sel.newContest(candidates, data); err != nil { // A fault in it is refused before any fit.
		return ranking{}, err
	}
	// Only the winner needs standard errors, and it is fitted again for them.
	options := volatility.SelectOptions{Criterion: sel.criterion(), Inference: volatility.NoInference, Runner: run}
	fits, err := volatility.Select(ctx, candidates, data.Data, options)
	if err != nil {
		return ranking{}, err
	}
	contest, err := sel.newContest(fittedSpecs(fits), data)
	if contest == nil {
		return ranking{fits: fits}, err
	}
	losses, err := contest.Run(ctx, backtest.RunOptions{Runner: run})
	if err != nil {
		return ranking{}, err
	}
	return rankByLoss(fits, contest, losses), nil
}

func fittedSpecs(fits *volatility.Selection) (fitted []volatility.Spec) {
	for _, m := range fits.Ranked {
		fitted = append(fitted, m.Spec)
	}
	return fitted
}

// rankByLoss orders the fits as the losses of their specs do. One whose backtest failed joins the failures.
func rankByLoss(fits *volatility.Selection, contest *backtest.Contest, losses *backtest.Ranking) ranking {
	reordered := &volatility.Selection{Criterion: fits.Criterion, Failed: slices.Clone(fits.Failed)}
	for _, rank := range losses.Ranked {
		reordered.Ranked = append(reordered.Ranked, fits.Ranked[rank.Index])
	}
	for _, failure := range losses.Failed {
		reordered.Failed = append(reordered.Failed, volatility.FailedCandidate{
			Spec:   fits.Ranked[failure.Index].Spec,
			Reason: &fault.Error{Code: failure.Code, Message: failure.Message},
		})
	}
	return ranking{fits: reordered, losses: losses, config: contest.Plans()[0].Config()}
}

// describe reports the ranking, with the winner's full fit.
func (r ranking) describe(best *models.Model) (contract.Selection, error) {
	criterion, fits := r.fits.Criterion, r.fits.Ranked
	reply := contract.Selection{Criterion: contract.Criterion(criterion), Warnings: best.Warnings()}
	for i, m := range fits {
		reply.Ranking = append(reply.Ranking, contract.RankedCandidate{
			Rank:        i + 1,
			Spec:        wire.ToSpec(specs.Describe(m.Spec)),
			Params:      models.ParamValues(m.Params),
			Loglik:      m.LogLik,
			Aic:         m.AIC(),
			Bic:         m.BIC(),
			HannanQuinn: m.HannanQuinn(),
			Delta:       criterion.Of(m) - criterion.Of(fits[0]),
			Persistence: m.Persistence,
			Warnings:    slices.Clip(m.Warnings),
		})
	}
	for _, failure := range r.fits.Failed {
		spec := wire.ToSpec(specs.Describe(failure.Spec))
		reply.Failed = append(reply.Failed, contract.FailedCandidate{
			Spec:   spec,
			Reason: wire.ToReason(*failure.Reason),
		})
	}
	if failed := len(reply.Failed); failed > 0 {
		reply.Warnings = append(reply.Warnings, fault.Warnf(CandidatesFailed,
			"%d of %d candidates have no fit and were not ranked; failed gives the reasons", failed, failed+len(fits)))
	}
	if r.losses != nil {
		r.describeLosses(&reply)
	}
	fit, err := best.Report()
	reply.Best = wire.ToFit(fit)
	return reply, err
}

// describeLosses completes the reply of a selection by loss.
func (r ranking) describeLosses(reply *contract.Selection) {
	losses := r.losses
	reply.Criterion = contract.Criterion(losses.Criterion.Loss)
	reply.Days = losses.Days
	reply.Warnings = append(reply.Warnings, losses.Warnings...)
	reply.Backtest = wire.ToRolling(r.config)
	reply.Backtest.Confidence = request.NonZero(contract.OneConfidence(losses.Criterion.Confidence))
	for i, rank := range losses.Ranked {
		candidate := &reply.Ranking[i]
		candidate.Loss = &rank.Loss
		candidate.Delta = rank.Loss - losses.Ranked[0].Loss
		candidate.DieboldMariano = rank.DieboldMariano
		if rank.FailedRefits > 0 {
			candidate.Warnings = append(candidate.Warnings, fault.Warnf(backtest.FailedRefits,
				"%d of its refits failed, and older parameters stood in", rank.FailedRefits))
		}
		if rank.Skipped != nil {
			candidate.Warnings = append(candidate.Warnings, fault.Warnf(backtest.NotGiven,
				"there is no Diebold-Mariano test: %s", rank.Skipped.Message))
		}
	}
}
