package density

import (
	"math"
	"slices"

	vector "gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// pluginLogPDF is LogPDF for a caller's family.
func pluginLogPDF(family *dist.Family, z jet.Jet, shape []jet.Jet) jet.Jet {
	points := []float64{z.Float()}
	buffer := func() []float64 { return make([]float64, 1) }
	column := func(values []float64) jet.Column { return jet.Number(values[0]) }
	if s := z.Space(); z.Value.Values != nil {
		points = s.Values(z.Value)
		buffer = s.Buffer
		column = func(values []float64) jet.Column { return jet.Column{Scale: 1, Values: values} }
	}
	args := append([]jet.Jet{z}, shape...)
	at := floats(shape)
	varies := slices.ContainsFunc(args, func(j jet.Jet) bool { return len(j.Vars) > 0 })
	d, err := family.New(at)
	if exact, ok := d.(dist.Differentiable); ok && err == nil && varies {
		return exactExpansion(exact, points, len(args), buffer).apply(column, args)
	}

	axes := append([]axis{{}}, shapeAxes(family, shape)...)
	if len(z.Vars) > 0 {
		axes[0] = axis{central, relativeStep}
	}
	return differentiate(axes, buffer, func(shift, dst []float64) {
		d, err := family.New(shifted(at, shift[1:]))
		for i, x := range points {
			dst[i] = math.NaN()
			if err == nil {
				dst[i] = d.LogPDF(x + shift[0])
			}
		}
	}).apply(column, args)
}

func exactExpansion(d dist.Differentiable, points []float64, arguments int, buffer func() []float64) expansion {
	e := newExpansion(arguments, buffer)
	gradient := make([]float64, arguments)
	hessian := make([]float64, triangle(arguments))
	for t, x := range points {
		e.value[t] = d.LogPDFDerivatives(x, gradient, hessian)
		for i := range gradient {
			e.first[i][t], gradient[i] = gradient[i], 0
		}
		for i := range hessian {
			e.second[i][t], hessian[i] = hessian[i], 0
		}
	}
	return e
}

// apply is the chain rule, on the part of each slice that column picks.
func (e expansion) apply(column func([]float64) jet.Column, args []jet.Jet) jet.Jet {
	var columns []jet.Column
	for _, values := range slices.Concat(e.first, e.second) {
		columns = append(columns, column(values))
	}
	return jet.Apply(column(e.value), columns[:len(args)], columns[len(args):], args...)
}

// shapeAxes varies the parameters that depend on a variable.
func shapeAxes(family *dist.Family, shape []jet.Jet) []axis {
	axes := make([]axis, len(shape))
	for i, j := range shape {
		if len(j.Vars) > 0 {
			axes[i] = axisWithin(family.Shape[i], j.Float())
		}
	}
	return axes
}

func shifted(at, shift []float64) []float64 {
	return vector.AddTo(make([]float64, len(at)), at, shift)
}

// farLogPDF reads a NaN far in the tail, where a caller's formula may overflow, as no density.
func farLogPDF(d dist.Distribution, z float64) float64 {
	value := d.LogPDF(z)
	if math.IsNaN(value) && math.Abs(z) > 20 {
		return math.Inf(-1)
	}
	return value
}

// findMode searches by golden sections. A law with one mode has it within √3 standard
// deviations of its mean; for any other, this finds some point at which to split an integral.
func findMode(d dist.Distribution) float64 {
	end := [2]float64{-1.75, 1.75}
	best := 0.0
	highest := d.LogPDF(0)
	for end[1]-end[0] > 1e-14 {
		wider := 0
		if end[1]-best > best-end[0] {
			wider = 1
		}
		trial := best + (2-math.Phi)*(end[wider]-best)
		if value := d.LogPDF(trial); value > highest {
			end[1-wider] = best
			best = trial
			highest = value
		} else {
			end[wider] = trial
		}
	}
	return best
}

// farthest returns the largest power of ten, from limit down to 10, at which the log density on
// that side, −1 or 1, has not underflowed. It returns 0 if there is none.
func farthest(d dist.Distribution, side, limit float64) float64 {
	const subnormal = -708 // the logarithm of a density below this may have lost its digits
	for x := limit; x > 5; x /= 10 {
		if value := d.LogPDF(side * x); num.IsFinite(value) && (value > subnormal || value < -746) {
			return x
		}
	}
	return 0
}

// findTailRate estimates the limit of −LogPDF(side·x)/x.
func findTailRate(d dist.Distribution, side float64) float64 {
	x := farthest(d, side, 1e150)
	if x == 0 {
		return math.Inf(1)
	}
	return -d.LogPDF(side*x) / x
}

// findTailIndex estimates, at the distance far, the α for which the density on that side falls
// as x^−(α+1).
func findTailIndex(d dist.Distribution, side float64) (index, far float64) {
	far = farthest(d, side, 1e22)
	if far == 0 {
		return math.Inf(1), 0
	}
	return (d.LogPDF(side*far/10)-d.LogPDF(side*far))/math.Ln10 - 1, far
}
