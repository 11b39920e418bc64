package dist

import (
	"math"
	"math/rand/v2"
)

// SkewT is Hansen's skewed t, named "skewt". Its shape is nu, in [2.05, 500], and
// lambda, in [−0.995, 0.995]; a negative lambda makes the left tail heavier.
//
// With u = b·z + a, the density is b·f(u/(1 + λ·sign u)), where f is that of StudentT.
//
// Hansen (1994), "Autoregressive conditional density estimation", International Economic Review 35.
var SkewT = define("skewt", newSkewT, degreesOfFreedom, Param{Name: "lambda", Lower: -0.995, Upper: 0.995})

// skewT is a member of SkewT.
type skewT struct {
	t      student
	lambda float64
	a, b   float64 // the mean and the standard deviation of u
	logB   float64
}

func newSkewT(shape []float64) Distribution {
	t := newStudent(shape[0])
	lambda := shape[1]
	a := 4 * lambda * math.Exp(t.logPeak) * (t.nu - 2) / (t.nu - 1)
	b := math.Sqrt(1 + 3*lambda*lambda - a*a)
	return skewT{t: t, lambda: lambda, a: a, b: b, logB: math.Log(b)}
}

// stretch returns the scale of the half in which u lies. That half has probability stretch/2.
func (d skewT) stretch(u float64) float64 { return 1 + d.lambda*math.Copysign(1, u) }

func (d skewT) LogPDF(z float64) float64 {
	u := d.b*z + d.a
	return d.logB + d.t.LogPDF(u/d.stretch(u))
}

func (d skewT) CDF(z float64) float64 {
	u := d.b*z + d.a
	tail := d.stretch(u) * d.t.CDF(-math.Abs(u)/d.stretch(u))
	if math.Signbit(u) {
		return tail
	}
	return 1 - tail
}

// locate returns the half that holds the p-quantile, −1 or 1, and the probability beyond it.
func (d skewT) locate(p float64) (side, beyond float64) {
	if p < d.stretch(-1)/2 {
		return -1, p
	}
	return 1, 1 - p
}

// fromStudent returns the z on that side which stands for the value x ≤ 0 of the t.
func (d skewT) fromStudent(side, x float64) float64 { return (-side*d.stretch(side)*x - d.a) / d.b }

func (d skewT) Quantile(p float64) float64 {
	if !(p > 0 && p < 1) {
		return edgeQuantile(p)
	}
	side, beyond := d.locate(max(p, 2*leastProbability))
	return d.fromStudent(side, d.t.Quantile(beyond/d.stretch(side)))
}

func (d skewT) TailMean(p float64) float64 {
	if !(p > 0 && p < 1) {
		return edgeTailMean(p)
	}
	p = max(p, 2*leastProbability)
	side, beyond := d.locate(p)
	mean := d.fromStudent(side, d.t.TailMean(beyond/d.stretch(side))) // beyond the quantile
	return -side * mean * (beyond / p)
}

func (d skewT) Sample(rng *rand.Rand, dst []float64) {
	d.t.Sample(rng, dst)
	skew(rng, dst, -d.a/d.b, d.stretch(-1)/2, d.stretch(-1)/d.b, d.stretch(1)/d.b)
}
