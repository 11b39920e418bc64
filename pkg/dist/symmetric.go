package dist

import "math"

// symmetric is a distribution that is symmetric about 0, described by its upper half. Logarithms
// keep the far tail in range.
type symmetric interface {
	LogPDF(z float64) float64
	// logTail returns ln P(z > x), for x ≥ 0.
	logTail(x float64) float64
	// logTailMoment returns ln E[z·1{z > x}], for x ≥ 0.
	logTailMoment(x float64) float64
	// upperQuantile returns the x with P(z > x) = p, for p in (0, ½).
	upperQuantile(p float64) float64
}

func symmetricCDF[D symmetric](d D, z float64) float64 {
	if math.IsNaN(z) {
		return z
	}
	tail := math.Exp(d.logTail(math.Abs(z)))
	if z > 0 {
		return 1 - tail
	}
	return tail
}

func symmetricQuantile[D symmetric](d D, p float64) float64 {
	switch {
	case !(p > 0 && p < 1):
		return edgeQuantile(p)
	case p < 0.5:
		return -d.upperQuantile(p)
	case p > 0.5:
		return d.upperQuantile(1 - p)
	}
	return 0
}

// symmetricTailMean uses E[z·1{z ≤ q}] = −E[z·1{z > |q|}], which holds for q of either sign.
func symmetricTailMean[D symmetric](d D, p float64) float64 {
	if !(p > 0 && p < 1) {
		return edgeTailMean(p)
	}
	p = max(p, leastProbability)
	return -math.Exp(d.logTailMoment(math.Abs(symmetricQuantile(d, p))) - math.Log(p))
}

// leastProbability stands in for any smaller p, whose tail would underflow.
const leastProbability = 1e-305

// edgeQuantile is any distribution's quantile at a p outside (0, 1).
func edgeQuantile(p float64) float64 {
	switch p {
	case 0:
		return math.Inf(-1)
	case 1:
		return math.Inf(1)
	}
	return math.NaN()
}

// edgeTailMean is any distribution's tail mean at a p outside (0, 1).
func edgeTailMean(p float64) float64 {
	if p == 1 {
		return 0
	}
	return edgeQuantile(p)
}

// invertTail solves P(z > x) = p from a positive guess x. It takes Newton steps on ln P as a
// function of ln x, which is concave for these distributions, and bisects when one leaves the bracket.
func invertTail[D symmetric](d D, p, x float64) float64 {
	target := math.Log(max(p, leastProbability))
	low, high := 0.0, math.Inf(1)
	for range 200 {
		logTail := d.logTail(x)
		gap := logTail - target
		step := gap * math.Exp(logTail-d.LogPDF(x)) / x
		if math.Abs(step) < 1e-9 { // the error after this step is of the order of its square
			return x + x*step
		}
		if math.Abs(gap) < 3e-16 { // beside the median, rounding hides the rest
			break
		}
		if gap > 0 {
			low = x
		} else {
			high = x
		}
		x *= math.Exp(min(step, 3))
		if !(x > low && x < high) {
			x = (low + high) / 2
		}
	}
	return x
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
