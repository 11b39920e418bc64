package backtests

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// terms are all of a backtest but its data, with any stored portfolio written out. A job stores their JSON.
type terms struct {
	Spec   document.Spec   `json:"spec"`
	Config backtest.Config `json:"config"`
	// Weights are nil for one series.
	Weights   ordered.Members[float64]   `json:"weights,omitzero"`
	Value     *float64                   `json:"value,omitzero"`
	Portfolio document.PortfolioIdentity `json:"portfolio,omitzero"`
}

// plan is a backtest that is ready to run.
type plan struct {
	terms
	data      *returns.Panel
	forecasts *backtest.Plan
	task      work.Task
	// fitCost is the forecast of one refit.
	fitCost time.Duration
	// usedSpec has its defaults filled in, and is the zero value if the method uses no model.
	usedSpec document.Spec
	// warnings concern the data as a whole.
	warnings []fault.Warning
}

// prepare cleans a request's data, and makes every check that needs no fit.
func (s *Service) prepare(ctx context.Context, req contract.BacktestRequest) (p *plan, data datasets.Clean, err error) {
	t := terms{Spec: wire.FromSpec(req.Spec)}
	wants := specs.Wants(t.Spec)
	if err := CheckNoLookAhead(req.Data, wants); err != nil {
		return nil, data, err
	}
	holding, err := s.portfolios.Open(ctx, wire.VarRequestOfBacktest(req))
	if err != nil {
		return nil, data, err
	}
	allDays := req.Data
	allDays.SinceLastBreak = false // A search of all the data for its last break would look ahead.
	data, err = s.datasets.Clean(ctx, allDays, dataset.Defaults{Held: holding.Assets(t.Spec), Wants: wants})
	if err != nil {
		return nil, data, err
	}
	if err := portfolios.CheckUnits(holding.Stored, data.Series[0].Summary.ReturnType); err != nil {
		return nil, data, err
	}
	doubts, err := holding.CheckPriced(data.Account(), nil)
	if err != nil {
		return nil, data, err
	}
	if err := t.setHolding(&holding, data.Names()); err != nil {
		return nil, data, holding.Locate(err)
	}

	rolling := wire.RollingOf(req)
	rolling.Side = holding.Side
	var confidences []float64
	confidences, rolling.Horizon = holding.Terms(req.Confidence, req.Horizon)
	options, optionsErr := readTestOptions(req.Lags, req.Simulations, req.Seed)
	t.Config, err = ReadConfig(rolling, confidences, data.Series[0])
	if err := cmp.Or(request.CheckTailFraction(req.TailFraction), optionsErr, err); err != nil {
		return nil, data, err
	}
	t.Config.Options = options
	t.Config.SinceLastBreak = req.Data.SinceLastBreak
	err = s.datasets.Check(ctx, data, 1, func(ctx context.Context) (err error) {
		p, err = t.plan(ctx, data.Panel)
		return faults.Rename(err, "since_last_break", "data.since_last_break")
	})
	if err == nil {
		p.warnings = slices.Concat(p.warnings, doubts)
	}
	return p, data, err
}

// CheckNoLookAhead refuses a regressor that would show a forecast the day that it is for.
// The model lags the columns that it wants itself.
func CheckNoLookAhead(data contract.Data, wants returns.Wants) error {
	for k, column := range data.RegressorColumns {
		name := cmp.Or(column.Name, column.Column)
		if column.Lag == 0 && name != wants.Realized && name != wants.Clock {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf("data.regressor_columns").Entry(k).Member("lag"),
				"must be 1 or more out of sample, or each forecast would see its own day. "+
					"Send values that are known beforehand as data.regressors")
		}
	}
	return nil
}

// setHolding turns a holding into weights and a value. That of one series gets its Side instead of weights.
func (t *terms) setHolding(h *portfolios.Holding, assets []string) error {
	if h.Stored != nil {
		t.Portfolio = h.Stored.PortfolioIdentity
	}
	gross, err := t.setValue(h, len(assets))
	if err != nil {
		return err
	}
	sizes, field := h.Sizes()
	switch {
	case len(assets) == 1:
		err := h.ToOneSeries(assets[0])
		if request.ValueOr(h.Value, 0) < 0 {
			h.Side = valueatrisk.Short
		}
		return err
	case len(sizes) == 0:
		return fault.Errorf(faults.MissingField, "weights",
			"several series need weights, positions or portfolio, by the names of their assets: %s",
			faults.List(assets))
	case h.Side != "":
		return fault.Errorf(fault.UnusedOption, "side", "follows from the signs in %s; leave it out", field)
	}
	for _, size := range sizes {
		t.Weights.Add(size.Name, size.Value/gross)
	}
	return portfolios.CheckAssets(fault.PathOf(field), sizes, assets)
}

// setValue takes the value that is given, or the gross amount of positions. It returns what a size is a share of.
func (t *terms) setValue(h *portfolios.Holding, assets int) (gross float64, err error) {
	switch {
	case h.Value != nil && h.Positions != nil:
		return 0, fault.Errorf(fault.UnusedOption, "value", "follows from positions; leave it out")
	case h.Value != nil && (*h.Value == 0 || *h.Value < 0 && (assets > 1 || h.Side != "")):
		return 0, fault.Errorf(fault.InvalidValue, "value",
			"must be above 0 here; side, or the signs of the weights, say what is short")
	case h.Value != nil:
		t.Value = new(math.Abs(*h.Value))
		return 1, nil
	case h.Positions == nil:
		return 1, nil
	}
	for _, position := range h.Positions {
		gross += math.Abs(position.Value)
	}
	if gross == 0 || math.IsInf(gross, 0) {
		return 0, fault.Errorf(fault.InvalidValue, "positions", "their sizes must add up to a finite amount above 0")
	}
	t.Value = &gross
	return gross, nil
}

// ReadConfig checks the options of rolling forecasts at some confidences, on series like the given one.
func ReadConfig(given document.Rolling, confidences []float64, data *returns.Series) (backtest.Config, error) {
	config := wire.ConfigOf(given)
	config.Window = request.ValueOr(given.Window, usualWindow(len(data.Returns)))
	config.Confidence = confidences
	config.Units = valueatrisk.Units(data.Summary.Units)
	config.ReturnType = valueatrisk.ReturnType(data.Summary.ReturnType)
	config.Seed = request.ValueOr(given.Seed, 0)
	return config, cmp.Or(
		request.CheckTailFraction(given.TailFraction),
		request.CheckPositive("window", given.Window),
		request.CheckPositive("refit_every", given.RefitEvery),
		request.CheckPositive("horizon", given.Horizon),
		request.CheckPositive("paths", given.Paths))
}

// usualWindow is four years if that leaves one to test, and else half of the rows.
func usualWindow(rows int) int {
	const year = 250
	if rows >= 5*year {
		return 4 * year
	}
	return (rows + 1) / 2
}

// readTestOptions checks those of the tests of a backtest's days.
func readTestOptions(lags, simulations *int, seed *uint64) (backtest.Options, error) {
	options := backtest.Options{
		Lags:        request.ValueOr(lags, 0),
		Simulations: request.ValueOr(simulations, 0),
		Seed:        request.ValueOr(seed, 0),
	}
	return options, cmp.Or(request.CheckPositive("lags", lags), request.CheckPositive("simulations", simulations))
}

// plan lays the backtest out on its data, alike on every replica. It runs on a worker.
func (t terms) plan(ctx context.Context, data *returns.Panel) (p *plan, err error) {
	p = &plan{terms: t, data: data}
	needsModel := t.Config.Method.NeedsModel()
	spec := model.SpecFor(data.Names(), covariance.Spec{})
	if needsModel || !request.IsZero(t.Spec) { // A spec that is not used earns a warning.
		if spec, err = specs.Read(data.Names(), t.Spec); err != nil {
			return nil, err
		}
	}
	if spec.Joint != nil {
		p.forecasts, err = backtest.NewPortfolioPlan(*spec.Joint, data.Joint(),
			portfolios.Holdings(t.Weights, nil), t.Config)
	} else {
		p.forecasts, err = backtest.NewPlan(*spec.Single, data.Series[0].Data, t.Config)
	}
	if err != nil {
		return nil, err
	}
	need, resultBytes := p.forecasts.Memory()
	p.task = work.Task{
		Operation:  metrics.Backtest,
		Cost:       p.forecasts.Cost() + testsCost,
		Need:       memory.Need(need),
		ReplyBytes: resultBytes,
	}
	if needsModel {
		p.task.Model = specs.Labels(spec)
		p.fitCost = spec.Cost(min(t.Config.Window, data.Rows()))
		p.usedSpec = describeRollingSpec(spec, t.Spec)
	}
	for _, series := range data.Series {
		screened, err := series.Screen(ctx, volatility.LooksLikePrices)
		if err != nil {
			return nil, err
		}
		if p.warnings == nil {
			p.warnings = screened
		}
	}
	return p, nil
}

// describeRollingSpec leaves a covariance as it was given, but for its type: each fit chooses the other defaults.
func describeRollingSpec(spec model.Spec, given document.Spec) document.Spec {
	used := specs.Describe(spec.General().Spec)
	if spec.Joint != nil {
		used.Covariance = new(request.ValueOr(given.Covariance, document.CovarianceSpec{}))
		used.Covariance.Type = cmp.Or(used.Covariance.Type, covariance.DCC)
		used.Margins = given.Margins
	}
	return used
}
