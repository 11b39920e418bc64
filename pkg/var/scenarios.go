package valueatrisk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/fault"
)

// fromReturns fills in the results from equally likely returns, which it overwrites.
func (j *job) fromReturns(returns []float64) error {
	if j.compounds() {
		j.warnOfTotalLosses(returns)
	}
	factor := j.lossPerReturn()
	for i, r := range returns {
		returns[i] = factor*r + 0 // adding 0 turns −0 into 0
	}
	return j.fromLosses(returns)
}

// fromLosses fills in the results from equally likely losses, which it overwrites.
func (j *job) fromLosses(losses []float64) error {
	if slices.ContainsFunc(losses, func(loss float64) bool { return !num.IsFinite(loss) }) {
		return fault.Errorf(fault.NumericalFailure, "horizon",
			"a return over the horizon overflows: check the units, or use a shorter horizon")
	}
	j.report.Scenarios = len(losses)
	if j.ObservedLoss != nil {
		j.report.ScenariosAsBad = floats.Count(func(loss float64) bool { return loss >= *j.ObservedLoss }, losses)
	}
	j.warnOfThinTail(len(losses), "scenarios")
	s := rankScenarios(losses, j.Confidence)
	for i := range j.report.Results {
		r := &j.report.Results[i]
		r.VaR, r.CVaR = s.risk(r.Confidence)
		r.VaRAmount = j.amount(r.VaR)
		r.CVaRAmount = j.amount(r.CVaR)
		if j.simulated() {
			ofVaR, ofCVaR := s.stdErrors(r.Confidence)
			r.StdErrors = &Figures{ofVaR, ofCVaR, j.amount(ofVaR), j.amount(ofCVaR)}
		}
	}
	if j.revalues() {
		j.revalueScenarios(s)
	}
	return nil
}

// revalueScenarios replaces the linear amounts. Revaluation keeps the order of the losses.
func (j *job) revalueScenarios(s scenarios) {
	for i, loss := range s.worst {
		s.worst[i] = j.revalue(loss)
	}
	for i := range j.report.Results {
		r := &j.report.Results[i]
		atRisk, beyond := s.risk(r.Confidence)
		r.VaRAmount = j.amount(atRisk)
		r.CVaRAmount = j.amount(beyond)
		if r.StdErrors != nil {
			ofVaR, ofCVaR := s.stdErrors(r.Confidence)
			r.StdErrors.VaRAmount = j.amount(ofVaR)
			r.StdErrors.CVaRAmount = j.amount(ofCVaR)
		}
	}
}

// scenarios are n equally likely losses, of which the worst are kept in rising order.
type scenarios struct {
	n     int
	worst []float64
}

// rankScenarios reorders the losses, and keeps as many as the confidences need.
func rankScenarios(losses, confidence []float64) scenarios {
	n := len(losses)
	first := n
	for _, c := range confidence {
		from, _ := rankBand(n, c)
		first = min(first, from)
	}
	order.Select(losses, first-1)
	slices.Sort(losses[first:])
	return scenarios{n, losses[first-1:]}
}

// from returns the losses from the given rank up, where the smallest has rank 1.
func (s scenarios) from(rank int) []float64 { return s.worst[len(s.worst)-1-(s.n-rank):] }

// risk returns the ⌈n·c⌉-th smallest loss, and the mean of the worst n·(1 − c), in which that
// one has the weight that is left over.
func (s scenarios) risk(c float64) (atRisk, beyond float64) {
	tail := s.from(order.Rank(s.n, c))
	weight := tailWeight(s.n, c)
	atRisk = tail[0]
	beyond = (weight - float64(len(tail)-1)) * atRisk
	for _, loss := range tail[1:] {
		beyond += loss
	}
	return atRisk, max(atRisk, beyond/weight) // rounding must not put CVaR below VaR
}

// stdErrors returns the asymptotic standard errors of risk, for independent scenarios. That of VaR
// is the deviation of its rank times the loss per rank nearby; that of CVaR is the standard error
// of the mean of max(loss − VaR, 0), over 1 − c.
func (s scenarios) stdErrors(c float64) (ofVaR, ofCVaR float64) {
	from, to := rankBand(s.n, c)
	ofVaR = rankDeviation(s.n, c) * (s.from(to)[0] - s.from(from)[0]) / float64(to-from)

	tail := s.from(order.Rank(s.n, c))
	n := float64(s.n)
	var sum, squares float64
	for _, loss := range tail[1:] {
		excess := loss - tail[0]
		sum, squares = sum+excess, squares+excess*excess
	}
	return ofVaR, math.Sqrt((squares-sum*sum/n)*n/(n-1)) / tailWeight(s.n, c)
}

func rankDeviation(n int, c float64) float64 { return math.Sqrt(float64(n) * c * (1 - c)) }

// rankBand returns the ranks two deviations either side of the VaR's.
func rankBand(n int, c float64) (from, to int) {
	rank := order.Rank(n, c)
	reach := int(math.Ceil(2 * rankDeviation(n, c)))
	return max(1, rank-reach), min(n, rank+reach)
}

// tailWeight returns n·(1 − c), the number of scenarios beyond the VaR.
func tailWeight(n int, c float64) float64 { return float64(n) - order.Share(n, c) }

// scenariosFor returns the least n whose tailWeight reaches the given one.
func scenariosFor(weight, c float64) float64 { return math.Ceil(weight / (1 - c + 0x1p-53)) }

// checkScenarios refuses a confidence at which less than one of n scenarios lies beyond the VaR.
func (r Request) checkScenarios(n int, field, advice string) error {
	for _, c := range r.Confidence {
		if tailWeight(n, c) < 1 {
			return fault.Errorf(TooFewScenarios, field,
				"gives %d scenarios, and a confidence of %v needs at least %.0f. %s",
				n, c, scenariosFor(1, c), advice)
		}
	}
	return nil
}
