package reference

import "testing"

// Distribution is a row of reference/distributions.json: values of one distribution of variance 1.
type Distribution struct {
	Name   string             `json:"distribution"`
	Params map[string]float64 `json:"params"`
	// DownsideVariance is E[z² 1(z < 0)].
	DownsideVariance float64      `json:"downside_variance"`
	LogPDF           []LogDensity `json:"logpdf"`
	Tails            []Tail       `json:"tails"`
}

// LogDensity is the log of the density at Z.
type LogDensity struct {
	Z     float64 `json:"z"`
	Value float64 `json:"value"`
}

// Tail is the P-quantile, and the mean of z below it.
type Tail struct {
	P        float64 `json:"p"`
	Quantile float64 `json:"quantile"`
	TailMean float64 `json:"tail_mean"`
}

// Distributions returns the rows of reference/distributions.json.
func Distributions(tb testing.TB) []Distribution {
	tb.Helper()
	return decode[[]Distribution](tb, read(tb, "reference/distributions.json"))
}
