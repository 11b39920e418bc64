package basel25

const (
	// MeanDays is the days in the means of the capital charge (article 364(1)).
	MeanDays = 60
	// LeastMultiplier is that of a green backtest, unless a supervisor raises it (article 366(2)).
	LeastMultiplier = 3
	// exposurePerCharge turns own funds into a risk exposure amount. It is the reciprocal of 8%.
	exposurePerCharge = 12.5
)

// Capital is the own funds requirement of article 364(1). Each of its two parts is the larger of the last
// ten-day figure and Multiplier times the mean of the last 60. Its JSON is stored and hashed.
type Capital struct {
	Multiplier     float64 `json:"multiplier"`
	MeanVaR        float64 `json:"mean_var_10d"`
	MeanStressed   float64 `json:"mean_stressed_var_10d"`
	VaRCharge      float64 `json:"var_charge"`
	StressedCharge float64 `json:"stressed_var_charge"`
	Charge         float64 `json:"charge"`
	// Exposure is the risk exposure amount, 12.5 × Charge.
	Exposure float64 `json:"risk_exposure_amount"`
}

// NewCapital takes the one-day VaR and the ten-day stressed VaR of the last MeanDays, and the multiplier with
// its plus factor. A missing day (NaN) makes the charge NaN.
func NewCapital(oneDay, stressed []float64, multiplier float64) Capital {
	c := Capital{Multiplier: multiplier, MeanVaR: TenDay(mean(oneDay)), MeanStressed: mean(stressed)}
	c.VaRCharge = max(TenDay(oneDay[len(oneDay)-1]), multiplier*c.MeanVaR)
	c.StressedCharge = max(stressed[len(stressed)-1], multiplier*c.MeanStressed)
	c.Charge = c.VaRCharge + c.StressedCharge
	c.Exposure = exposurePerCharge * c.Charge
	return c
}

// mean adds in order, so that its bits are the same on every processor, as those of gonum's are not.
func mean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
