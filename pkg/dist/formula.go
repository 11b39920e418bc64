package dist

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
)

// constant returns a column of the space as a jet without derivatives.
func constant(s *jet.Space, c jet.Column) jet.Jet {
	j := s.Data(nil)
	j.Value = c
	return j
}

// partials holds a function with its derivatives in two arguments: z and, as a rule, a shape parameter s.
// Writing them out lets the chain rule run over the columns once, not once for every operation.
type partials struct{ value, z, s, zz, zs, ss jet.Column }

// of applies the chain rule, where f was taken at z and the shape.
func (f *partials) of(z, shape jet.Jet) jet.Jet {
	return jet.Apply(f.value, []jet.Column{f.z, f.s}, []jet.Column{f.zz, f.zs, f.ss}, z, shape)
}

// localVariable returns the parameter's value as the variable v if free is set, and else as a constant. A
// formula is differentiated in such local variables first, and carried over to the caller's once.
func localVariable(v jet.Var, parameter jet.Jet, free bool) jet.Jet {
	if free {
		return jet.Variable(v, parameter.Float())
	}
	return jet.Constant(parameter.Float())
}

// taylor is a value with its first and second derivative in one shape parameter.
type taylor [3]float64

// taylorOf reads a jet that is one number, in at most one variable.
func taylorOf(j jet.Jet) taylor {
	if len(j.Vars) == 0 {
		return taylor{j.Float()}
	}
	return taylor{j.Float(), j.First[0].Scale, j.Second(0, 0).Scale}
}

// exp returns exp t.
func (t taylor) exp() taylor {
	value := math.Exp(t[0])
	return taylor{value, value * t[1], value * (t[2] + t[1]*t[1])}
}

// of applies the chain rule, where t was taken at the value of the parameter.
func (t taylor) of(parameter jet.Jet) jet.Jet {
	return parameter.Map(func(float64) (float64, float64, float64) { return t[0], t[1], t[2] })
}

// isConstant reports whether j is the number x at every value of the variables.
func isConstant(j jet.Jet, x float64) bool { return len(j.Vars) == 0 && j.Float() == x }

// symmetricMoments returns the partial moments of a symmetric distribution, given a formula for ln
// E|z|^power.
func symmetricMoments(power jet.Jet, logMoment func() jet.Jet) (down, up jet.Jet, ok bool) {
	half := jet.Constant(0.5)
	if !isConstant(power, 2) {
		half = logMoment().Exp().Times(0.5)
	}
	return half, half, true
}

// completeMoments completes the partial moments at power 1 or 2 from one of them: the mean is 0 and
// the variance is 1.
func completeMoments(known jet.Jet, power float64, isDown bool) (down, up jet.Jet, ok bool) {
	other := known
	if power == 2 {
		other = known.Times(-1).Plus(1)
	}
	if isDown {
		return known, other, true
	}
	return other, known, true
}
