package backtest

import (
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/kernel"
)

// Each 64 random bits here make two draws. Steps of 2⁻³² in a probability are far finer than
// MaxSimulations can show.

// resample draws len(x) values of x with replacement, and returns their sum and sum of squares.
func resample(source *rand.PCG, x []float64) (sum, squares float64) {
	n := uint64(len(x))
	for left := len(x); left > 0; left -= 2 {
		bits := source.Uint64()
		high, low := bits>>32, bits&math.MaxUint32
		a, b := x[high*n>>32], x[low*n>>32]
		if left == 1 {
			b = 0
		}
		sum += a + b
		squares += a*a + b*b
	}
	return sum, squares
}

// breachBatch is the number of breaches that are drawn at a time.
const breachBatch = 256

// breachDraws simulates breaches a batch at a time, so that the logarithms and powers run in
// vectors. For uniform u and v, ⌊ln u / ln(1 − α)⌋ days pass without a breach, and its generalized
// Pareto excess, of shape ξ and mean 1, is (v^−ξ − 1)·(1 − ξ)/ξ.
type breachDraws struct {
	source          *rand.PCG
	meanWait, shape float64
	logs, powers    [breachBatch]float64 // ln u and v^−ξ
	used            int                  // how many of those have been taken
}

func newBreachDraws(rng *rand.Rand, alpha, shape float64) *breachDraws {
	return &breachDraws{
		source:   rand.NewPCG(rng.Uint64(), rng.Uint64()),
		meanWait: -1 / math.Log1p(-alpha),
		shape:    shape,
		used:     breachBatch,
	}
}

// refill draws the next batch.
func (d *breachDraws) refill() {
	source := *d.source // A copy stays in registers.
	for i := range breachBatch {
		bits := source.Uint64()
		d.logs[i] = float64(int64(bits>>32)+1) * 0x1p-32
		d.powers[i] = float64(int64(bits&math.MaxUint32)+1) * 0x1p-32
	}
	*d.source = source
	d.used = 0
	kernel.Log(d.logs[:], d.logs[:])
	kernel.Log(d.powers[:], d.powers[:])
	kernel.Exp(d.powers[:], -d.shape, d.powers[:])
}

// history returns the sum of outcome/CVaR over the breaches of one history, given each day's VaR/CVaR.
func (d *breachDraws) history(leastLosses []float64) (sum float64, breaches int) {
	scale := (1 - d.shape) / d.shape
	day := int64(-1)
	for {
		for i := d.used; i < breachBatch; i++ {
			day += 1 + int64(-d.meanWait*d.logs[i])
			if day >= int64(len(leastLosses)) {
				d.used = i + 1
				return sum, breaches
			}
			sum -= leastLosses[day] + (1-leastLosses[day])*(d.powers[i]-1)*scale
			breaches++
		}
		d.refill()
	}
}
