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
	errors          dist.Distribution
	chances, scales switching.Vector
}

// newMixture scales the variances so that the whole has 1.
func newMixture(errors dist.Distribution, chances, variances switching.Vector) mixture {
	whole := chances[0]*variances[0] + chances[1]*variances[1] + chances[2]*variances[2]
	for k := range variances {
		variances[k] /= whole
	}
	return mixture{errors, chances, deviations(variances)}
}

func deviations(variances switching.Vector) switching.Vector {
	return switching.Vector{math.Sqrt(variances[0]), math.Sqrt(variances[1]), math.Sqrt(variances[2])}
}

// weigh returns the chance of each part given the value x, and the log density of x.
func weigh(
	errors dist.Distribution, chances, scales switching.Vector, x float64,
) (posterior switching.Vector, logDensity float64) {
	largest, total := -math.MaxFloat64, 0.0
	for k, chance := range chances {
		if chance > 0 {
			posterior[k] = errors.LogPDF(x / scales[k])
			largest = max(largest, posterior[k])
		}
	}
	for k, chance := range chances {
		if chance > 0 {
			posterior[k] = chance * math.Exp(posterior[k]-largest) / scales[k]
			total += posterior[k]
		}
	}
	return switching.Vector{posterior[0] / total, posterior[1] / total, posterior[2] / total}, largest + math.Log(total)
}

func choose(rng *rand.Rand, chances switching.Vector) (k int) {
	for u := rng.Float64() - chances[0]; u >= 0 && chances[k+1]+at(chances[:], k+2) > 0; u -= chances[k] {
		k++
		if k == len(chances)-1 {
			break
		}
	}
	return k
}

func (m mixture) LogPDF(z float64) float64 {
	_, logDensity := weigh(m.errors, m.chances, m.scales, z)
	return logDensity
}

func (m mixture) CDF(z float64) (p float64) {
	for k, chance := range m.chances {
		if chance > 0 {
			p += chance * m.errors.CDF(z/m.scales[k])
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
	low := math.Inf(1)
	high := math.Inf(-1)
	z := own
	for k, chance := range m.chances {
		if chance > 0 {
			low = min(low, own*m.scales[k])
			high = max(high, own*m.scales[k])
		}
	}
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

func (m mixture) TailMean(p float64) float64 {
	z := m.Quantile(p)
	sum := 0.0
	if !num.IsFinite(z) {
		return m.errors.TailMean(p)
	}
	for k, chance := range m.chances {
		if chance <= 0 {
			continue
		}
		if own := m.errors.CDF(z / m.scales[k]); own > 0 {
			sum += chance * m.scales[k] * own * m.errors.TailMean(own)
		}
	}
	return sum / p
}

func (m mixture) Sample(rng *rand.Rand, dst []float64) {
	m.errors.Sample(rng, dst)
	for i := range dst {
		dst[i] *= m.scales[choose(rng, m.chances)]
	}
}
