package backtest

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/pkg/fault"
)

// Zone is a supervisory verdict.
type Zone string

// The zones. The middle one is Amber in P&L attribution, and Yellow elsewhere.
const (
	Green  Zone = "green"
	Yellow Zone = "yellow"
	Amber  Zone = "amber"
	Red    Zone = "red"
)

// TrafficLight is the Basel Committee's reading of a count of breaches.
type TrafficLight struct {
	Days int `json:"days"`
	// Breaches includes the days without a VaR or a P&L. It is the larger of the counts on
	// Series.Outcomes and on Series.ActualPnL.
	Breaches int `json:"breaches"`
	// Probability is that of so many breaches or fewer, if the VaR is right.
	Probability float64 `json:"probability"`
	Zone        Zone    `json:"zone"`
	// PlusFactor (Basel 2.5) and FRTBMultiplier exist only for 250 days of one-day VaR at 99%.
	PlusFactor     *float64 `json:"plus_factor,omitzero"`
	FRTBMultiplier *float64 `json:"frtb_multiplier,omitzero"`
}

// Desk is FRTB's backtest of a trading desk, which counts as TrafficLight does over the last 250 days.
type Desk struct {
	// Breaches99 and Breaches975 are the counts at 99% and at 97.5%.
	Breaches99  int `json:"breaches_99"`
	Breaches975 int `json:"breaches_97_5"`
	// Passed says that there were at most 12 at 99%, and at most 30 at 97.5%.
	Passed bool `json:"passed"`
}

// trafficLight covers the days from first on whose outcomes do not overlap.
func (s *Series) trafficLight(level Level, first int) TrafficLight {
	var light TrafficLight
	var hypothetical, actual int
	for t := first; t < len(s.Outcomes); t += s.horizon() {
		light.Days++
		hypothetical += indicator(breach.Counts(s.Outcomes[t], level.VaR[t]))
		actual += indicator(len(s.ActualPnL) > 0 && breach.Counts(s.ActualPnL[t], level.VaR[t]))
	}
	light.Breaches = max(hypothetical, actual)
	light.Probability = distuv.Binomial{N: float64(light.Days), P: 1 - level.Confidence}.CDF(float64(light.Breaches))
	switch {
	case light.Probability < 0.95 || light.Breaches == 0: // on a few days, none at all is that likely
		light.Zone = Green
	case light.Probability < 0.9999:
		light.Zone = Yellow
	default:
		light.Zone = Red
	}
	if light.Days == breach.Year && s.horizon() == 1 && sameLevel(level.Confidence, 0.99) {
		row := breach.LightFor(light.Breaches)
		light.PlusFactor = &row.PlusFactor
		light.FRTBMultiplier = &row.FRTBMultiplier
	}
	return light
}

// lastYear is the traffic light of the last 250 days.
func (s *Series) lastYear(level Level) (*TrafficLight, error) {
	if err := cmp.Or(s.needOneDay(), needDays(breach.Year, len(s.Outcomes))); err != nil {
		return nil, err
	}
	return new(s.trafficLight(level, len(s.Outcomes)-breach.Year)), nil
}

// desk judges the last year's counts by the limits of a trading desk.
func (s *Series) desk() (*Desk, error) {
	var counts [2]int
	for i, confidence := range []float64{0.99, 0.975} {
		level, ok := s.level(confidence)
		if !ok {
			return nil, fault.Errorf(NotGiven, "", "it needs the VaR at both 0.99 and 0.975")
		}
		light, err := s.lastYear(level)
		if err != nil {
			return nil, err
		}
		counts[i] = light.Breaches
	}
	return &Desk{Breaches99: counts[0], Breaches975: counts[1], Passed: breach.DeskPasses(counts[0], counts[1])}, nil
}

// level returns the forecasts at a confidence, if the series has them.
func (s *Series) level(confidence float64) (Level, bool) {
	i := slices.IndexFunc(s.Levels, func(level Level) bool { return sameLevel(level.Confidence, confidence) })
	if i < 0 {
		return Level{}, false
	}
	return s.Levels[i], true
}

// needOneDay says why a supervisory rule does not hold for the horizon, or returns nil.
func (s *Series) needOneDay() error {
	if s.horizon() > 1 {
		return fault.Errorf(OverlappingOutcomes, "", "the rule is for one-day outcomes, and these span %d", s.horizon())
	}
	return nil
}
