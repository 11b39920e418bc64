package valueatrisk

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// MaxPrepared bounds scenarios × assets in a Market, which keeps 8 bytes for each. Under exact
// revaluation each counts twice.
const MaxPrepared = 50_000_000

// Market holds the forecast or the scenarios of a set of assets, on which any number of portfolios
// can be valued, also at the same time.
type Market struct {
	settings Settings
	plan     plan
	// model may have more assets than were asked for, and is nil if there is none.
	model *covariance.Model
	// assets are the model's or, without one, those asked for. Every slice by asset follows them.
	assets []string
	// known has the places of the assets that may be held.
	known assetIndex
	// observations and warnings go into the report of every portfolio.
	observations int
	warnings     []fault.Warning

	// next and innovation are the model's forecast of the next period, if the method uses the model.
	next       covariance.Step
	innovation dist.Distribution
	// tails compares the innovation with the margins' own, if the method uses it.
	tails *tailComparison
	// stressed replaces the covariances of next under a stress, and is else nil.
	stressed *stressedMatrix

	// returns and decorrelated hold the days in use, if the method reads them.
	returns, decorrelated scenario.Set
	// kept holds all scenarios. It is nil where there are none, and where each portfolio simulates its own.
	kept views
	// room bounds the numbers that a pass over the scenarios holds.
	room int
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
		if err := known.check(assetsPath, []Holding{{Asset: name}}); err != nil {
			return nil, err
		}
	}
	m, err := newMarket(ctx, model, settings, assets, nil)
	if err != nil {
		return nil, err
	}
	if err := m.keepPaths(ctx); err != nil {
		return nil, err
	}
	return m, nil
}

// Compute returns the risk of a portfolio of the market's assets.
func (m *Market) Compute(ctx context.Context, portfolio Portfolio, analysis Analysis) (*PortfolioReport, error) {
	if err := cmp.Or(portfolio.check(m.settings, analysis), portfolio.checkAssets(m.known, analysis)); err != nil {
		return nil, err
	}
	if portfolio.isFlat() {
		flat := PortfolioRequest{Portfolio: portfolio, Analysis: analysis}
		return computeFlat(flat, func(opened PortfolioRequest) (*PortfolioReport, error) {
			return m.value(ctx, opened.Portfolio, opened.Analysis)
		})
	}
	return m.value(ctx, portfolio, analysis)
}

// newMarket does all that Prepare does but simulate. It takes valid settings, and known assets as assetsInUse
// gives them.
func newMarket(
	ctx context.Context, model *covariance.Model, settings Settings, held, others []string,
) (*Market, error) {
	wanted := slices.Concat(held, others)
	m := &Market{
		settings: settings,
		plan:     settings.plan(),
		assets:   wanted,
		known:    make(assetIndex, len(wanted)),
		room:     maxHeld,
	}
	if model != nil {
		narrowed, err := narrow(model, held, others)
		if err != nil {
			return nil, err
		}
		m.model = narrowed
		m.assets = narrowed.Assets
		m.plan.Regressors = regressorsFor(narrowed, model, settings.Regressors)
	}
	places := lists.Places(m.assets)
	for _, name := range wanted {
		m.known[name] = places[name]
	}
	c := new(m.plan.newCalculation()) // It gathers what all reports share.
	if c.method.readsSample {
		if err := m.readReturns(c); err != nil {
			return nil, err
		}
	}
	if c.method.usesModel() {
		if err := m.forecast(ctx, c); err != nil {
			return nil, err
		}
	}
	if !c.byFormula() && c.method.prepare != nil {
		if err := c.method.prepare(m, ctx, c); err != nil {
			return nil, err
		}
	}
	if err := m.tabulate(ctx); err != nil {
		return nil, err
	}
	c.warnOfIdleSimulation(settings.request())
	if settings.HoldMatrix != nil && c.steps() == 1 {
		c.warn(fault.UnusedOption, "over one period the matrix does not move, so hold_matrix had no effect")
	}
	m.observations = c.report.Observations
	m.warnings = c.report.Warnings
	return m, nil
}

// forecast asks the model for the next period.
func (m *Market) forecast(ctx context.Context, c *calculation) error {
	forecast, err := m.model.Forecast(ctx, covariance.ForecastOptions{Horizon: 1, Regressors: c.Regressors})
	if err != nil {
		return err
	}
	m.next = forecast.Steps[0]
	c.adopt(forecast.Warnings)
	m.innovation, err = m.model.Innovation()
	if err != nil {
		return err
	}
	if c.method.usesInnovation {
		return m.compareTails()
	}
	return nil
}

// matrix returns the next covariance matrix, stressed or not.
func (m *Market) matrix() covariance.Matrix {
	if m.stressed != nil {
		return m.stressed.matrix
	}
	return m.next.Covariance
}

// deviation returns the standard deviation of the i-th asset's next return, without any stress.
func (m *Market) deviation(i int) float64 { return math.Sqrt(m.next.Covariance.At(i, i)) }
