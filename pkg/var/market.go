package valueatrisk

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// MaxPrepared bounds scenarios × assets in a Market, which keeps 8 bytes for each. Under exact
// revaluation each counts twice.
const MaxPrepared = 50_000_000

// Market holds the forecast or the scenarios of a set of assets, on which any number of portfolios
// can be valued, also at the same time.
type Market struct {
	settings Settings
	request  Request
	exact    bool
	// model may have more assets than were asked for, and is nil if there is none. Every slice by
	// asset follows assets, and known has the places of those that may be held.
	model  *covariance.Model
	assets []string
	known  universe
	// shared is the part of the report that all portfolios have.
	shared Report

	next       covariance.Step
	innovation lossLaw
	// jointTail is the innovation's VaR, and tails are the margins', where the method uses the former.
	jointTail float64
	tails     []ownTails
	// returns and decorrelated hold the days in use, by asset.
	returns, decorrelated [][]float64
	// table holds all scenarios, if they are kept.
	table views
	// room bounds the numbers that a pass over the scenarios keeps.
	room int
	// scaling is nil except under a stress.
	scaling *scaling
}

// Prepare does the work that portfolios of the given assets share; no assets means all. The model
// may be nil under Historical. The Market refers to the model and the Sample, which must not change.
func Prepare(ctx context.Context, model *covariance.Model, settings Settings, assets []string) (*Market, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	known, err := settings.assetsOf(model)
	if err != nil {
		return nil, err
	}
	if len(assets) == 0 {
		assets = slices.Collect(maps.Keys(known))
	}
	assets = slices.Compact(slices.Sorted(slices.Values(assets)))
	for _, name := range assets {
		if err := known.check("assets", []Holding{{Asset: name}}); err != nil {
			return nil, err
		}
	}
	m, err := newMarket(ctx, model, settings, assets, nil)
	if err != nil {
		return nil, err
	}
	if err := m.keepScenarios(ctx); err != nil {
		return nil, err
	}
	return m, nil
}

// Compute returns the risk of a portfolio of the market's assets.
func (m *Market) Compute(ctx context.Context, portfolio Portfolio, analysis Analysis) (*PortfolioReport, error) {
	if err := cmp.Or(portfolio.check(m.settings, analysis), portfolio.checkAssets(m.known, analysis)); err != nil {
		return nil, err
	}
	return m.value(ctx, portfolio, analysis)
}

// newMarket takes valid settings and known assets, and keeps no scenarios.
func newMarket(
	ctx context.Context, model *covariance.Model, settings Settings, held, others []string,
) (m *Market, err error) {
	wanted := slices.Concat(held, others)
	m = &Market{
		settings: settings,
		request:  settings.request(),
		exact:    settings.revalues(),
		room:     maxHeld,
		assets:   wanted,
		known:    make(universe, len(wanted)),
	}
	if model != nil {
		if m.model, err = narrow(model, held, others); err != nil {
			return nil, err
		}
		m.assets = m.model.Assets
		m.request.Regressors = regressorsFor(m.model, model, settings.Regressors)
	}
	places := newUniverse(m.assets)
	for _, name := range wanted {
		m.known[name] = places[name]
	}
	j := m.request.newJob(nil)
	if j.method().sample {
		if err := m.readReturns(j); err != nil {
			return nil, err
		}
	}
	if j.Method != Historical {
		if err := m.forecast(ctx, j); err != nil {
			return nil, err
		}
	}
	if !j.byFormula() {
		if err := m.prepareScenarios(ctx, j); err != nil {
			return nil, err
		}
	}
	j.warnOfIdleSimulation(settings.given())
	if settings.HoldMatrix != nil && j.steps() == 1 {
		j.warn(fault.UnusedOption, "over one period the matrix does not move, so hold_matrix had no effect")
	}
	m.shared = *j.report
	return m, nil
}

func (m *Market) forecast(ctx context.Context, j *job) error {
	forecast, err := m.model.Forecast(ctx, covariance.ForecastOptions{Horizon: 1, Regressors: j.Regressors})
	if err != nil {
		return err
	}
	z, err := m.model.Innovation()
	if err != nil {
		return err
	}
	m.next = forecast.Steps[0]
	m.innovation = fitted{z, Long}
	j.adopt(forecast.Warnings, "")
	return m.measureTails(j)
}

// readReturns checks each asset's sample as that of one series is checked.
func (m *Market) readReturns(j *job) error {
	data := m.settings.Sample
	if err := checkSample(data); err != nil {
		return err
	}
	days, lagged := len(data.Returns[0]), m.model != nil && m.model.VectorAR != nil
	if lagged && days != m.model.Observations+m.model.Spec.Mean.AR {
		return fault.Errorf(fault.InvalidValue, "data.series", "these %d days are not the %d that the model has seen",
			days, m.model.Observations+m.model.Spec.Mean.AR)
	}
	places := newUniverse(data.Assets)
	for i, name := range m.assets {
		column, found := places[name]
		if !found {
			return errNoReturns(name)
		}
		one := j.newJob(nil)
		one.Sample = (volatility.Data{Returns: data.Returns[column]})
		if m.model != nil && !lagged {
			one.model = m.model.Margins[i]
		}
		returns, err := one.returns()
		if refusal, ok := errors.AsType[*fault.Error](err); ok && refusal.Field != "window" {
			return fault.Errorf(refusal.Code, faults.SeriesField(column), "%s: %v", name, err)
		} else if err != nil {
			return err
		}
		if lagged && j.Method != Historical {
			returns = last(returns, m.model.Observations)
		}
		m.returns = append(m.returns, returns)
		j.report.Observations = len(returns)
		j.adopt(one.report.Warnings, name+": ")
	}
	return nil
}
