package backtest

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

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

// year is the number of days that the supervisory rules look back.
const year = 250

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

// The supervisory figures for up to 4 breaches, for 5 to 9, and for 10 or more.
var (
	plusFactors = [...]float64{0, 0.40, 0.50, 0.65, 0.75, 0.85, 1}
	multipliers = [...]float64{1.50, 1.70, 1.76, 1.83, 1.88, 1.92, 2}
)

// trafficLight covers the days from first on whose outcomes do not overlap.
func (s *Series) trafficLight(level Level, first int) TrafficLight {
	var light TrafficLight
	var hypothetical, actual int
	for t := first; t < len(s.Outcomes); t += s.horizon() {
		light.Days++
		// A missing value fails the comparison, and so counts.
		hypothetical += indicator(!(s.Outcomes[t] >= -level.VaR[t]))
		actual += indicator(len(s.ActualPnL) > 0 && !(s.ActualPnL[t] >= -level.VaR[t]))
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
	if light.Days == year && s.horizon() == 1 && sameLevel(level.Confidence, 0.99) {
		row := min(max(light.Breaches-4, 0), len(plusFactors)-1)
		light.PlusFactor = new(plusFactors[row])
		light.FRTBMultiplier = new(multipliers[row])
	}
	return light
}

func (s *Series) lastYear(level Level) (*TrafficLight, error) {
	if err := s.needOneDay(); err != nil {
		return nil, err
	}
	if len(s.Outcomes) < year {
		return nil, fault.Errorf(fault.TooFewObservations, "",
			"it needs %d days, and there are %d", year, len(s.Outcomes))
	}
	return new(s.trafficLight(level, len(s.Outcomes)-year)), nil
}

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
	return &Desk{counts[0], counts[1], counts[0] <= 12 && counts[1] <= 30}, nil
}

func (s *Series) level(confidence float64) (Level, bool) {
	i := slices.IndexFunc(s.Levels, func(level Level) bool { return sameLevel(level.Confidence, confidence) })
	if i < 0 {
		return Level{}, false
	}
	return s.Levels[i], true
}

func (s *Series) needOneDay() error {
	if s.horizon() > 1 {
		return fault.Errorf(OverlappingOutcomes, "", "the rule is for one-day outcomes, and these span %d", s.horizon())
	}
	return nil
}
