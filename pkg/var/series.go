package valueatrisk

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	riskmodel "github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Compute returns the risk over the periods that follow the model's sample. The model may be nil
// under Historical. Compute refuses a bad request with a *fault.Error.
func Compute(ctx context.Context, model *volatility.Model, req Request) (*Report, error) {
	if err := req.Validate(); err != nil {
		return nil, err
	}
	p := req.plan()
	s := &series{p.newCalculation(), model}
	if err := s.measure(ctx); err != nil {
		return nil, err
	}
	if err := cmp.Or(ctx.Err(), s.checkResults()); err != nil {
		return nil, err
	}
	s.warnOfIdleSimulation(req)
	worth := math.Inf(1) // a short holding can lose any amount
	if s.Value != nil && s.Side == Long {
		worth = *s.Value
	}
	s.warnOfResults(worth)
	return s.report, nil
}

// series is the calculation for a holding of one series.
type series struct {
	calculation
	// model is nil only if the method needs none.
	model *volatility.Model
}

// measure checks that the model suits the plan, and fills in the results.
func (s *series) measure(ctx context.Context) error {
	if err := s.checkModel(s.model != nil); err != nil {
		return err
	}
	if s.SqrtTime && s.method.usesModel() {
		if err := riskmodel.CheckSqrtTime(s.model.Spec, s.Horizon); err != nil {
			return err
		}
	}
	if s.method.usesInnovation {
		z, err := s.model.Innovation()
		if err != nil {
			return err
		}
		s.innovation = z
	}
	if s.byFormula() {
		return s.measureByFormula(ctx)
	}
	return s.measureByScenarios(ctx)
}

// measureByFormula scales the method's distribution to the next period's mean and variance.
func (s *series) measureByFormula(ctx context.Context) error {
	z, err := s.residuals(ctx)
	if err != nil {
		return err
	}
	x, err := s.method.formula(&s.calculation, ctx, z)
	if err != nil {
		return err
	}
	meanReturn, deviation, err := s.forecast(ctx)
	if err != nil {
		return err
	}
	mean := -s.Side.lossSign() * meanReturn
	s.fromFormula(s.standardRisks(x), mean, deviation)
	if !s.needsExact() || s.Value == nil {
		return nil
	}
	if s.revalues() && s.Side == Short && !x.fallsFasterThan(s.timeScale()*deviation/s.Units.scale()) {
		return fault.Errorf(InfiniteCVaR, "exact_revaluation",
			"a short position loses eʳ − 1, which has no finite mean under a tail as heavy as this one. "+
				"Use linear amounts, filtered_historical, or a model of simple returns")
	}
	for i, level := range s.Confidence {
		s.takeExact(&s.report.Results[i].Figures, s.figures(s.revaluedRisk(x, s.Side, level, mean, deviation)))
	}
	return nil
}

// measureByScenarios prices the holding in the method's scenarios.
func (s *series) measureByScenarios(ctx context.Context) error {
	returns, err := s.method.scenarios(s, ctx)
	if err != nil {
		return err
	}
	if s.compounds() {
		s.warnOfRuin(floats.Count(func(r float64) bool { return r <= -s.Units.scale() }, returns), len(returns))
	}
	worst, err := s.fromProfits(pnl.OfReturns(returns, -s.Side.lossSign()*s.timeScale()))
	if err != nil {
		return err
	}
	if s.needsExact() { // That keeps the order of one holding's P&Ls, so only the tail needs it.
		worst.Revalue(func(profit float64) float64 { return -s.revalue(s.Side, -profit) })
		s.fromRevalued(worst)
	}
	return nil
}

// forecast returns the mean and the standard deviation of the next period's return.
func (s *series) forecast(ctx context.Context) (mean, deviation float64, err error) {
	forecast, err := s.model.Forecast(ctx, volatility.ForecastOptions{Horizon: 1, Regressors: s.Regressors})
	if err != nil {
		return 0, 0, err
	}
	s.report.Warnings = append(s.report.Warnings, forecast.Warnings...)
	next := forecast.Steps[0]
	return next.Mean, math.Sqrt(next.Variance), nil
}

// simulate returns the return over the steps on each path of the model, and keeps no more than that. The
// innovations come from draw or, if that is nil, from the model's own distribution.
func (s *series) simulate(ctx context.Context, draw func(rng *rand.Rand, z []float64)) ([]float64, error) {
	options := volatility.SimulateOptions{
		Horizon:    s.steps(),
		Paths:      s.Paths,
		Seed:       s.report.Simulation.Seed,
		Regressors: s.Regressors,
		Draw:       draw,
		Runner:     s.Runner,
	}
	rule := s.compounding(s.steps())
	totals := make([]float64, s.Paths)
	err := s.model.Simulate(ctx, options, func(block volatility.Block) {
		rule.Extend(totals[block.FirstPath:][:len(block.Returns)], block.Returns)
	})
	return totals, err
}
