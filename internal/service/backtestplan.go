package service

import (
	"cmp"
	"context"
	"math"
	"reflect"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// backtestTerms are all of a backtest but its data, with any stored portfolio written out.
type backtestTerms struct {
	Spec   contract.Spec   `json:"spec"`
	Config backtest.Config `json:"config"`
	// Weights are nil for one series.
	Weights   contract.Weights           `json:"weights,omitzero"`
	Value     *float64                   `json:"value,omitzero"`
	Portfolio contract.PortfolioIdentity `json:"portfolio,omitzero"`
}

// trial is a backtest that is ready to run.
type trial struct {
	backtestTerms
	data   *returns.Panel
	plan   *backtest.Plan
	labels metrics.Model
	size   footprint
	// spec has its defaults filled in, and is the zero value if the method uses no model.
	spec contract.Spec
	// doubts concern the data as a whole.
	doubts []fault.Warning
	// blame is nil in a job, which no longer has the request.
	blame func(error) error
}

// prepareBacktest makes every check that needs no fit.
func (s *Service) prepareBacktest(ctx context.Context, req contract.BacktestRequest) (t *trial, err error) {
	q := riskQuestion{VarRequest: contract.VarRequest{
		Confidence: req.Confidence,
		Horizon:    req.Horizon,
		Side:       req.Side,
		Weights:    req.Weights,
		Positions:  req.Positions,
		Portfolio:  req.Portfolio,
		Value:      req.Value,
	}}
	if err := cmp.Or(checkKnownBefore(req.Data, wantsOf(req.Spec)), s.openBook(ctx, &q)); err != nil {
		return nil, err
	}
	held, _ := q.holdings()
	var assets []string
	for _, holding := range held {
		assets = append(assets, holding.Name)
	}
	for i := 0; held != nil && i < len(req.Spec.Margins); i++ {
		assets = append(assets, req.Spec.Margins[i].Asset)
	}
	// A search of all the data for its last break would look ahead.
	whole := req.Data
	whole.SinceLastBreak = false
	data, err := s.clean(ctx, whole, dataset.Defaults{Held: assets, Wants: wantsOf(req.Spec)})
	if err != nil {
		return nil, err
	}
	terms := backtestTerms{Spec: req.Spec}
	if err := terms.hold(&q, data.Names()); err != nil {
		return nil, q.blameBook(err)
	}
	req.Confidence = q.Confidence
	req.Horizon = q.Horizon
	req.Side = q.Side
	if terms.Config, err = readRolling(req, data.Panel); err != nil {
		return nil, err
	}
	err = s.check(ctx, data, 1, func(ctx context.Context) (err error) {
		if t, err = terms.on(ctx, data.Panel); err == nil {
			t.blame = data.blame
		}
		return renameField(err, "since_last_break", "data.since_last_break")
	})
	return t, err
}

// hold turns a holding into weights, or for one series into the question's side.
func (terms *backtestTerms) hold(q *riskQuestion, assets []string) error {
	if q.book != nil {
		terms.Portfolio = q.book.PortfolioIdentity
	}
	held, field := q.holdings()
	gross := 1.0
	switch value := valueOr(q.Value, 1); {
	case q.Value != nil && q.Positions != nil:
		return fault.Errorf(fault.UnusedOption, "value", "follows from %s; leave it out", field)
	case value == 0 || value < 0 && (len(assets) > 1 || q.Side != ""):
		return fault.Errorf(fault.InvalidValue, "value",
			"must be above 0 here; side, or the signs of the weights, say what is short")
	case q.Value != nil:
		terms.Value = new(math.Abs(value))
	case q.Positions != nil:
		gross = 0
		for _, position := range held {
			gross += math.Abs(position.Value)
		}
		terms.Value = &gross
		if gross == 0 || math.IsInf(gross, 0) {
			return fault.Errorf(fault.InvalidValue, field, "their sizes must add up to a finite amount above 0")
		}
	}
	switch {
	case len(assets) == 1:
		err := q.holdAlone(assets[0])
		if valueOr(q.Value, 0) < 0 {
			q.Side = contract.SideShort
		}
		return err
	case len(held) == 0:
		return fault.Errorf(faults.MissingField, "weights",
			"several series need weights, positions or portfolio, by the names of their assets: %s",
			faults.List(assets))
	case q.Side != "":
		return fault.Errorf(fault.UnusedOption, "side", "follows from the signs in %s; leave it out", field)
	}
	for _, holding := range held {
		terms.Weights.Add(holding.Name, holding.Value/gross)
	}
	return checkKnown(field, held, assets)
}

// readRolling takes the options of a request, and none of its data or holdings.
func readRolling(req contract.BacktestRequest, data *returns.Panel) (backtest.Config, error) {
	summary := data.Series[0].Summary
	options, err := readVerdictOptions(req.Lags, req.Simulations, req.Seed)
	config := backtest.Config{
		Window:         valueOr(req.Window, usualWindow(data.Rows())),
		Expanding:      req.Expanding,
		RefitEvery:     valueOr(req.RefitEvery, 0),
		SinceLastBreak: req.Data.SinceLastBreak,
		Confidence:     confidenceOr(req.Confidence),
		Horizon:        valueOr(req.Horizon, 0),
		Method:         valueatrisk.Method(req.Method),
		SqrtTime:       req.SqrtTime,
		Side:           valueatrisk.Side(req.Side),
		Units:          valueatrisk.Units(summary.Units),
		ReturnType:     valueatrisk.ReturnType(summary.ReturnType),
		Paths:          valueOr(req.Paths, 0),
		TailFraction:   valueOr(req.TailFraction, 0),
		Options:        options,
	}
	return config, cmp.Or(checkTailFraction(req.TailFraction), err, checkPositive("window", req.Window),
		checkPositive("refit_every", req.RefitEvery),
		checkPositive("horizon", req.Horizon), checkPositive("paths", req.Paths))
}

// usualWindow is four years, if that leaves one to test.
func usualWindow(rows int) int {
	const year = 250
	if rows >= 5*year {
		return 4 * year
	}
	return (rows + 1) / 2
}

func readVerdictOptions(lags, simulations *int, seed *uint64) (backtest.Options, error) {
	return backtest.Options{Lags: valueOr(lags, 0), Simulations: valueOr(simulations, 0), Seed: valueOr(seed, 0)},
		cmp.Or(checkPositive("lags", lags), checkPositive("simulations", simulations))
}

// on plans the backtest, alike on every replica. It runs on a worker.
func (terms backtestTerms) on(ctx context.Context, data *returns.Panel) (t *trial, err error) {
	t = &trial{backtestTerms: terms, data: data}
	modelled := terms.Config.Method != valueatrisk.Historical
	var how recipe
	if modelled || !reflect.ValueOf(terms.Spec).IsZero() { // A spec that is not used earns a warning.
		if how, err = readRecipe(data.Names(), terms.Spec, ""); err != nil {
			return nil, err
		}
	}
	if len(data.Series) == 1 {
		one, _ := how.(singleRecipe)
		if t.plan, err = backtest.NewPlan(one.spec, data.Series[0].Data, terms.Config); err == nil && modelled {
			t.spec = showSpec(one.spec)
		}
	} else {
		several, _ := how.(jointRecipe)
		if t.plan, err = backtest.NewPortfolioPlan(several.spec, data.Joint(), readHoldings(terms.Weights, nil),
			terms.Config); err == nil && modelled {
			t.spec = showRollingSpec(several.spec, terms.Spec)
		}
	}
	if err != nil {
		return nil, err
	}
	config := t.plan.Config()
	if config.Expanding {
		config.Window = data.Rows()
	}
	var refit memory.Need
	if modelled {
		t.labels = how.labels()
		refit = how.need(config.Window)
	}
	t.size = backtestFootprint(config, t.plan.Days(), refit)
	for i := 0; err == nil && i < len(data.Series); i++ {
		var doubts []fault.Warning
		doubts, err = screen(ctx, data.Series[i], volatility.LooksLikePrices)
		if t.doubts == nil {
			t.doubts = doubts
		}
	}
	return t, err
}

// showRollingSpec leaves the covariance as it was given, but for its type: each fit chooses the other defaults.
func showRollingSpec(spec covariance.Spec, given contract.Spec) contract.Spec {
	out := showSpec(spec.Spec)
	joint := valueOr(given.Covariance, contract.CovarianceSpec{})
	joint.Type = cmp.Or(joint.Type, contract.CovarianceTypeDcc)
	out.Covariance, out.Margins = &joint, given.Margins
	return out
}
