package density

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// pluginLogPDF is LogPDF for a caller's family: by its own derivatives if it has them, and else by finite
// differences.
func pluginLogPDF(family *dist.Family, z jet.Jet, shape []jet.Jet) jet.Jet {
	points := []float64{z.Float()}
	buffer := func() []float64 { return make([]float64, 1) }
	column := func(values []float64) jet.Column { return jet.Number(values[0]) }
	if z.Value.Values != nil {
		s := z.Space()
		points = s.Values(z.Value)
		buffer = s.Buffer
		column = func(values []float64) jet.Column { return jet.Column{Scale: 1, Values: values} }
	}
	args := append([]jet.Jet{z}, shape...)
	at := floatsOf(shape)
	varies := slices.ContainsFunc(args, func(j jet.Jet) bool { return len(j.Vars) > 0 })
	d, err := family.New(at)
	if exact, ok := d.(dist.Differentiable); ok && err == nil && varies {
		return exactExpansion(exact, points, len(args), buffer).apply(column, args)
	}

	variations := append([]variation{{}}, shapeVariations(family, shape)...)
	if len(z.Vars) > 0 {
		variations[0] = variation{central, relativeStep}
	}
	return differentiate(variations, buffer, func(shift, dst []float64) {
		d, err := family.New(shifted(at, shift[1:]))
		for i, x := range points {
			dst[i] = math.NaN()
			if err == nil {
				dst[i] = d.LogPDF(x + shift[0])
			}
		}
	}).apply(column, args)
}

// exactExpansion collects the derivatives that a distribution gives at each point.
func exactExpansion(d dist.Differentiable, points []float64, arguments int, buffer func() []float64) expansion {
	e := newExpansion(arguments, buffer)
	gradient := make([]float64, arguments)
	hessian := make([]float64, triangle(arguments))
	for t, x := range points {
		e.value[t] = d.LogPDFDerivatives(x, gradient, hessian)
		for i := range gradient {
			e.first[i][t] = gradient[i]
		}
		for i := range hessian {
			e.second[i][t] = hessian[i]
		}
		clear(gradient)
		clear(hessian)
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

// shapeVariations varies the parameters that depend on a variable.
func shapeVariations(family *dist.Family, shape []jet.Jet) []variation {
	variations := make([]variation, len(shape))
	for i, j := range shape {
		if len(j.Vars) > 0 {
			variations[i] = variationWithin(family.Shape[i], j.Float())
		}
	}
	return variations
}

func shifted(at, shift []float64) []float64 {
	return floats.AddTo(make([]float64, len(at)), at, shift)
}
