package volatility

import (
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
)

// mixture is the distribution of z when it is one of several multiples of the same errors.
type mixture struct {
	errors                dist.Distribution
	probabilities, scales switching.Vector
}

// newMixture scales the parts' variances so that the mixture has a variance of 1.
func newMixture(errors dist.Distribution, probabilities, variances switching.Vector) mixture {
	total := expectation(probabilities, variances)
	for k := range variances {
		variances[k] /= total
	}
	return mixture{errors: errors, probabilities: probabilities, scales: deviations(variances)}
}

func expectation(probabilities, values switching.Vector) float64 {
	return probabilities[0]*values[0] + probabilities[1]*values[1] + probabilities[2]*values[2]
}

func deviations(variances switching.Vector) switching.Vector {
	return switching.Vector{math.Sqrt(variances[0]), math.Sqrt(variances[1]), math.Sqrt(variances[2])}
}

// weigh returns the probability of each part given the value x, and the log density of x.
func weigh(
	errors dist.Distribution, probabilities, scales switching.Vector, x float64,
) (posterior switching.Vector, logDensity float64) {
	largest := -math.MaxFloat64 // Densities are taken relative to it, so that not all underflow.
	total := 0.0
	for k, probability := range probabilities {
		if probability > 0 {
			posterior[k] = errors.LogPDF(x / scales[k])
			largest = max(largest, posterior[k])
		}
	}
	for k, probability := range probabilities {
		if probability > 0 {
			posterior[k] = probability * math.Exp(posterior[k]-largest) / scales[k]
			total += posterior[k]
		}
	}
	return switching.Vector{posterior[0] / total, posterior[1] / total, posterior[2] / total}, largest + math.Log(total)
}

// choose draws a part. Rounding never leads it past the last that can occur.
func choose(rng *rand.Rand, probabilities switching.Vector) int {
	u := rng.Float64() - probabilities[0]
	switch {
	case !(u >= 0 && probabilities[1]+probabilities[2] > 0):
		return 0
	case u-probabilities[1] >= 0 && probabilities[2] > 0:
		return 2
	}
	return 1
}

func (m mixture) LogPDF(z float64) float64 {
	_, logDensity := weigh(m.errors, m.probabilities, m.scales, z)
	return logDensity
}

func (m mixture) CDF(z float64) (p float64) {
	for k, probability := range m.probabilities {
		if probability > 0 {
			p += probability * m.errors.CDF(z/m.scales[k])
		}
	}
	return min(p, 1)
}

// Quantile lies between those of the parts. Newton's method finds it, on ln CDF, with bisection as a guard.
func (m mixture) Quantile(p float64) float64 {
	own := m.errors.Quantile(p)
	if !num.IsFinite(own) {
		return own
	}
	low, high := math.Inf(1), math.Inf(-1)
	for k, probability := range m.probabilities {
		if probability > 0 {
			low = min(low, own*m.scales[k])
			high = max(high, own*m.scales[k])
		}
	}
	z := own
	for range 200 {
		below := m.CDF(z)
		if below < p {
			low = z
		} else {
			high = z
		}
		step := math.Log(p/below) * below / math.Exp(m.LogPDF(z))
		if math.Abs(step) <= 1e-13*math.Abs(z) || high-low <= 1e-15*math.Abs(z) {
			break
		}
		z += step
		if !(low < z && z < high) {
			z = (low + high) / 2
		}
	}
	return z
}

// TailMean adds up what each part has below the mixture's quantile.
func (m mixture) TailMean(p float64) float64 {
	z := m.Quantile(p)
	if !num.IsFinite(z) {
		return m.errors.TailMean(p)
	}
	sum := 0.0
	for k, probability := range m.probabilities {
		if probability <= 0 {
			continue
		}
		below := m.errors.CDF(z / m.scales[k])
		if below > 0 {
			sum += probability * m.scales[k] * below * m.errors.TailMean(below)
		}
	}
	return sum / p
}

func (m mixture) Sample(rng *rand.Rand, dst []float64) {
	m.errors.Sample(rng, dst)
	for i := range dst {
		dst[i] *= m.scales[choose(rng, m.probabilities)]
	}
}
