package valueatrisk

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// calculation is a valid plan on the way to its Report. It holds what one series and a portfolio have in common:
// from a lossDistribution or a P&L vector on, they go the same way.
type calculation struct {
	plan
	report *Report
	// innovation is the model's fitted distribution, if the method uses it.
	innovation dist.Distribution
}

// newCalculation starts a report that has no figures yet.
func (p *plan) newCalculation() calculation {
	report := &Report{
		Method:     p.Method,
		Side:       p.Side,
		Results:    make([]Result, len(p.Confidence)),
		Simulation: p.simulation(),
	}
	for i, level := range p.Confidence {
		report.Results[i] = Result{Confidence: level, Horizon: p.Horizon}
	}
	return calculation{plan: *p, report: report}
}

// lossDistribution is that of the standardized loss x, which is −z if long and z if short.
type lossDistribution interface {
	// exceeded returns the level that x exceeds with probability p.
	exceeded(p float64) float64
	// meanBeyond returns E[x | x > exceeded(p)].
	meanBeyond(p float64) float64
	// fallsFasterThan says whether E exp(rate·x) is finite.
	fallsFasterThan(rate float64) bool
}

// standardRisks returns the VaR and CVaR of x itself at each confidence.
func (p *plan) standardRisks(x lossDistribution) []pnl.Risk {
	risks := make([]pnl.Risk, len(p.Confidence))
	for i, level := range p.Confidence {
		risks[i] = pnl.Risk{VaR: x.exceeded(1 - level), ES: x.meanBeyond(1 - level)}
	}
	return risks
}

// loss returns the loss over the horizon that a standardized loss x stands for, where the profit has that mean
// and deviation a period.
func (p *plan) loss(x, mean, deviation float64) float64 { return p.timeScale() * (deviation*x - mean) }

// figuresOf returns the figures that a standardized risk stands for, as loss does.
func (p *plan) figuresOf(x pnl.Risk, mean, deviation float64) Figures {
	return p.figures(pnl.Risk{VaR: p.loss(x.VaR, mean, deviation), ES: p.loss(x.ES, mean, deviation)})
}

// scaled is figuresOf at each confidence.
func (p *plan) scaled(standard []pnl.Risk, mean, deviation float64) []Figures {
	figures := make([]Figures, len(standard))
	for i, x := range standard {
		figures[i] = p.figuresOf(x, mean, deviation)
	}
	return figures
}

// fromFormula fills in the results from standardRisks, and the mean and the deviation of the profit in a period.
func (c *calculation) fromFormula(standard []pnl.Risk, mean, deviation float64) {
	for i, x := range standard {
		c.report.Results[i].Figures = c.figuresOf(x, mean, deviation)
	}
}

// fromProfits fills in the results from a P&L vector, which it reorders, and returns its tail.
func (c *calculation) fromProfits(profits pnl.Vector) (tail.Tail, error) {
	worst, err := c.tailOf(profits)
	if err != nil {
		return worst, err
	}
	c.report.Scenarios = len(profits)
	if c.ObservedLoss != nil {
		c.report.ScenariosAsBad = floats.Count(func(profit float64) bool { return -profit >= *c.ObservedLoss }, profits)
	}
	c.warnOfThinTail(len(profits), "scenarios")
	for i, level := range c.Confidence {
		result := &c.report.Results[i]
		result.Figures = c.figures(pnl.RiskAt(worst, level))
		if c.simulated() {
			result.StdErrors = new(c.stdErrors(worst, level))
		}
	}
	return worst, nil
}

// fromRevalued gives the results the amounts of a tail that was revalued exactly.
func (c *calculation) fromRevalued(revalued tail.Tail) {
	for i, level := range c.Confidence {
		result := &c.report.Results[i]
		c.takeExact(&result.Figures, c.figures(pnl.RiskAt(revalued, level)))
		if c.simulated() {
			c.takeExact(result.StdErrors, c.stdErrors(revalued, level))
		}
	}
}

// tailOf reorders a P&L vector, and returns as much of its tail as the results need.
func (p *plan) tailOf(profits pnl.Vector) (tail.Tail, error) {
	if firstNotFinite(profits) >= 0 {
		return tail.Tail{}, fault.Errorf(fault.NumericalFailure, "horizon",
			"a return over the horizon overflows: check the units, or use a shorter horizon")
	}
	return tail.InPlace(profits, tail.ErrorLevel(len(profits), slices.Min(p.Confidence))), nil
}

func (p *plan) stdErrors(worst tail.Tail, level float64) Figures {
	return p.figures(pnl.Risk{VaR: worst.VaRError(level, 1-level), ES: worst.ESError(level, 1-level)})
}

// checkResults refuses figures that are not finite.
func (c *calculation) checkResults() error {
	for i, r := range c.report.Results {
		var e Figures
		if r.StdErrors != nil {
			e = *r.StdErrors
		}
		if !num.IsFinite(r.VaR) || !num.IsFinite(r.CVaR) || !num.IsFinite(e.VaR+e.CVaR) {
			return errNoFiniteLoss(i, r.Confidence)
		}
		if !num.IsFinite(r.VaRAmount) || !num.IsFinite(r.CVaRAmount) || !num.IsFinite(e.VaRAmount+e.CVaRAmount) {
			return fault.Errorf(fault.InvalidValue, "value",
				"the amounts overflow: check the value and the units of the returns")
		}
	}
	return nil
}

func errNoFiniteLoss(i int, confidence float64) error {
	return fault.ErrorAt(fault.NumericalFailure, confidencePath(i), "the model gives no finite loss at %v", confidence)
}
