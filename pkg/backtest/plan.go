package backtest

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// Plan is a backtest that has been checked. It is immutable, and safe for concurrent use.
//
// Run does all the work. To spread it over machines, make the same plan on each, call RunChunk
// on each of Chunks and then on each of Pending, and Join all the parts. The result is the same.
type Plan struct {
	subject subject
	config  Config
	days    int
	// daily holds the holding's one-day return on each row, if the method needs no model.
	daily []float64
	// costs has an entry for each block of days.
	costs []blockCost
	// chainLength counts the refits of a chain: the first is cold, and each other starts from the one before.
	chainLength int
	warnings    []fault.Warning
}

// Config returns the plan's, with the defaults of the forecasts filled in.
func (p *Plan) Config() Config {
	c := p.config
	c.Confidence = slices.Clone(c.Confidence)
	return c
}

// Days returns the number of forecasts.
func (p *Plan) Days() int { return p.days }

// NewPlan checks a backtest of one series, and fits nothing. The plan keeps the data, which must
// not change while it is in use. Under valueatrisk.Historical the spec is not used.
func NewPlan(spec volatility.Spec, data volatility.Data, config Config) (*Plan, error) {
	if config.Method.NeedsModel() {
		if err := spec.Validate(); err != nil {
			return nil, err
		}
	}
	p, err := newPlan(subject{
		spec:   model.SingleSpec("", spec),
		data:   model.DataOf("", data),
		pricer: pricing.Reproducible{Factors: []int{0}, Weights: []float64{1}},
	}, config)
	if err != nil {
		return nil, err
	}
	if err := p.checkSingle(); err != nil {
		return nil, err
	}
	p.warnOfRegressors(len(spec.Mean.Regressors)+len(spec.Volatility.Regressors) > 0)
	return p, nil
}

// NewPortfolioPlan is NewPlan for a portfolio that is set back to the same weights before each
// forecast. The model is fitted to all assets of the data, held or not. The weights carry the signs.
func NewPortfolioPlan(
	spec covariance.Spec, data covariance.Data, weights []valueatrisk.Holding, config Config,
) (*Plan, error) {
	if config.Side == valueatrisk.Short {
		return nil, fault.Errorf(fault.UnusedOption, "side",
			"a portfolio's weights carry the signs: make them negative")
	}
	if config.SinceLastBreak {
		return nil, fault.Errorf(fault.UnusedOption, "since_last_break",
			"is for one series: each asset has breaks of its own")
	}
	s := subject{spec: model.JointSpec(data.Assets, spec), data: data, weights: slices.Clone(weights)}
	if err := cmp.Or(s.portfolioRequest(config.request(0)).Validate(), checkTable(data)); err != nil {
		return nil, err
	}
	for _, h := range weights {
		asset := slices.Index(data.Assets, h.Asset)
		if asset < 0 {
			return nil, unknownAsset(h.Asset, data.Assets)
		}
		s.pricer.Factors = append(s.pricer.Factors, asset)
		s.pricer.Weights = append(s.pricer.Weights, h.Size)
	}
	p, err := newPlan(s, config)
	if err != nil || !config.Method.NeedsModel() {
		return p, err
	}
	err = checkInput(s.spec, model.Rows(data, 0, config.Window))
	// Values that are constant or collinear in the first window fail only its refit, and not the plan.
	why := reasonOf(err)
	if why != nil && why.Code != fault.ConstantSeries && why.Code != fault.Collinear {
		return nil, cmp.Or(shortWindow(err), err)
	}
	p.warnOfRegressors(len(data.Regressors) > 0)
	return p, nil
}

// newPlan checks the config against the length of the data, and bounds the work.
func newPlan(s subject, config Config) (*Plan, error) {
	c, err := config.resolve()
	if err != nil {
		return nil, err
	}
	rows := len(s.data.Returns[0])
	if c.Window > rows-c.Horizon {
		return nil, fault.Errorf(fault.TooFewObservations, "window",
			"is %d and the horizon %d, which leaves nothing to test among %d returns", c.Window, c.Horizon, rows)
	}
	p := &Plan{subject: s, config: c, days: rows - c.Window - c.Horizon + 1}
	if err := cmp.Or(checkSize("data.returns", p.days, len(c.Confidence)), c.checkScenarios()); err != nil {
		return nil, err
	}
	p.guessCosts()
	if err := checkWork([]*Plan{p}); err != nil {
		return nil, err
	}
	// A chunk that begins inside a chain repeats its earlier fits, which must be cheap.
	const mostRepeated, longestChain = 250 * time.Millisecond, 40
	affordable := int(mostRepeated / max(p.fitCost(c.Window), 1))
	p.chainLength = min(max(affordable, 1), longestChain)
	if !c.Method.NeedsModel() {
		p.dropModel()
	}
	return p, nil
}

// dropModel prepares the plan of a method that needs no model.
func (p *Plan) dropModel() {
	if !reflect.ValueOf(p.subject.spec.General()).IsZero() || len(p.subject.data.Regressors) > 0 {
		p.warnings = append(p.warnings, fault.Warnf(fault.UnusedOption,
			"%s uses no model, so the spec and the regressors had no effect", p.config.Method))
	}
	p.subject.data.Regressors = nil
	p.daily = p.subject.returns(0, len(p.subject.data.Returns[0]), 1, p.config.compounding())
}

// warnOfRegressors warns that a model's regressors stand still over a horizon of several steps.
func (p *Plan) warnOfRegressors(given bool) {
	if given && p.config.Method.NeedsModel() && p.config.steps() > 1 {
		p.warnings = append(p.warnings, fault.Warnf(HeldRegressors,
			"a forecast knows the regressors of its first day only, so it keeps those for all %d days",
			p.config.steps()))
	}
}
