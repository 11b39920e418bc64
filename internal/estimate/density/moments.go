package density

import (
	"math"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/pkg/dist"
)

// PartialMoments returns E[|z|^power·1{z<0}] and E[z^power·1{z>0}] for a positive power. One that
// diverges is the constant +Inf. A symmetric built-in family at the constant power 2 gives the
// constants ½ and ½.
func PartialMoments(family *dist.Family, shape []jet.Jet, power jet.Jet) (down, up jet.Jet) {
	builtIn := formulasOf(family)
	if builtIn == nil {
		return pluginMoments(family, shape, power)
	}
	if down, up, ok := builtIn.PartialMoments(shape, power); ok {
		return down, up
	}
	return builtInMoment(builtIn, shape, -1, power), builtInMoment(builtIn, shape, 1, power)
}

// pluginMoments is PartialMoments for a caller's family. It takes differences of whole integrals, because
// the mode moves with the shape.
func pluginMoments(family *dist.Family, shape []jet.Jet, power jet.Jet) (down, up jet.Jet) {
	args := append([]jet.Jet{power}, shape...)
	at := floatsOf(args)
	variations := append([]variation{{}}, shapeVariations(family, shape)...)
	if len(power.Vars) > 0 {
		variations[0] = variation{central, relativeStep * power.Float()}
	}
	bothSides := func() []float64 { return make([]float64, 2) }
	e := differentiate(variations, bothSides, func(shift, dst []float64) {
		point := shifted(at, shift)
		d, err := family.New(point[1:])
		if err != nil {
			dst[0], dst[1] = math.NaN(), math.NaN()
			return
		}
		mode := searchMode(d)
		dst[0] = pluginMoment(d, mode, -1, point[0])
		dst[1] = pluginMoment(d, mode, 1, point[0])
	})
	side := func(i int) jet.Jet {
		// A moment that diverges within the stencil is taken to diverge.
		diverges := func(values []float64) bool { return !num.IsFinite(values[i]) }
		if !math.IsNaN(e.value[i]) && (diverges(e.value) || slices.ContainsFunc(e.second, diverges)) {
			return jet.Constant(math.Inf(1))
		}
		return e.apply(func(values []float64) jet.Column { return jet.Number(values[i]) }, args)
	}
	return side(0), side(1)
}

// pluginMoment is builtInMoment without derivatives, by a rule that adapts to an unknown density.
func pluginMoment(d dist.Distribution, mode, side, power float64) float64 {
	index, far := estimateTailIndex(d, side)
	gap := index - power
	if gap < leastGap {
		return math.Inf(1)
	}
	integrand := func(x float64) float64 { return math.Exp(power*math.Log(x) + farLogPDF(d, side*x)) }
	split := max(side*mode, 0)
	inner := quadrature.Integrate(integrand, 0, split)
	if gap > 1 {
		return inner + quadrature.Integrate(integrand, split, math.Inf(1))
	}
	// So slow a tail is taken apart into a power, whose integral is known, and the rest.
	height := integrand(far) * math.Pow(far, gap+1)
	rest := func(x float64) float64 { return integrand(split+x) - height*math.Pow(1+x, -gap-1) }
	return inner + height/gap + quadrature.Integrate(rest, 0, math.Inf(1))
}

// leastGap is how far below the tail index a power must lie for its moment to count as finite.
const leastGap = 1e-9

var spaces = sync.Pool{New: func() any { return new(jet.Space) }}

// borrowSpace returns a space for columns of that length. Put it back in spaces.
func borrowSpace(length int) *jet.Space {
	s := spaces.Get().(*jet.Space)
	s.Reset(length)
	return s
}

// builtInMoment returns ∫ x^power·f(side·x) over x > 0, where the tail falls as x^−(index+1).
// The nodes move with the mode, so the derivatives of the sum hold at a kink too.
func builtInMoment(builtIn formulas, shape []jet.Jet, side float64, power jet.Jet) jet.Jet {
	logPDF := func(x jet.Jet) jet.Jet { return builtIn.LogPDFJet(x.Times(side), shape, 0) }
	mode := builtIn.Mode(shape)
	index := builtIn.TailIndex(shape)
	gap := index.Sub(power)
	if gap.Float() < leastGap {
		return jet.Constant(math.Inf(1))
	}
	integrand := func(x jet.Jet) jet.Jet { return logPDF(x).Add(x.Log().Mul(power)).Exp() }
	var split, inner jet.Jet
	if side*mode.Float() > 1e-12 {
		split = mode.Times(side)
		inner = integrate(quadrature.Unit(), func(x jet.Jet) jet.Jet { return integrand(x.Mul(split)) }).Mul(split)
	}
	total := inner.Add(integrate(quadrature.Ray(), func(x jet.Jet) jet.Jet { return integrand(x.Add(split)) }))
	if gap.Float() > 1 {
		return total
	}
	// So slow a tail reaches past the last node. The rule misses as much of it as of
	// height·(1+x)^−(gap+1), whose integral is height/gap.
	far := jet.Constant(quadrature.Far)
	height := logPDF(far).Add(index.Plus(1).Mul(far.Log())).Exp()
	seen := integrate(quadrature.Ray(), func(x jet.Jet) jet.Jet { return x.Plus(1).Pow(gap.Plus(1).Times(-1)) })
	return total.Add(height.Mul(gap.Invert().Sub(seen)))
}

// integrate applies the rule to f, which takes all the nodes as one column.
func integrate(rule quadrature.Rule, f func(x jet.Jet) jet.Jet) jet.Jet {
	s := borrowSpace(len(rule.Nodes))
	defer spaces.Put(s)
	values := f(s.Data(rule.Nodes))
	weights := jet.Column{Scale: 1, Values: rule.Weights}

	n := len(values.Vars)
	variables := make([]jet.Jet, n)
	first := make([]jet.Column, n)
	second := make([]jet.Column, triangle(n))
	for i, v := range values.Vars {
		variables[i] = jet.Variable(v, 0)
		first[i] = jet.Number(s.Dot(weights, values.First[i]))
		for j := range i + 1 {
			second[triangle(i)+j] = jet.Number(s.Dot(weights, values.Second(i, j)))
		}
	}
	return jet.Apply(jet.Number(s.Dot(weights, values.Value)), first, second, variables...)
}
