package jet

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/num/kernel"
)

// spaceWith returns the space for a result of j and k: nil if both are one number.
func (j Jet) spaceWith(k Jet) *Space {
	if j.space != nil {
		return j.space
	}
	return k.space
}

// Add returns j + k.
func (j Jet) Add(k Jet) Jet { return j.AddScaled(1, k) }

// Sub returns j − k.
func (j Jet) Sub(k Jet) Jet { return j.AddScaled(-1, k) }

// AddScaled returns j + x·k.
func (j Jet) AddScaled(x float64, k Jet) Jet {
	value := j.spaceWith(k).AddProduct(j.Value, Number(x), k.Value)
	return Apply(value, []Column{Number(1), Number(x)}, nil, j, k)
}

// Plus returns j + x.
func (j Jet) Plus(x float64) Jet {
	j.Value = j.space.AddProduct(j.Value, Number(x), Number(1))
	return j
}

// Times returns x·j.
func (j Jet) Times(x float64) Jet {
	if x == 1 {
		return j
	}
	j.Value = j.Value.Times(x)
	j.First = j.space.scaled(j.First, x)
	j.second = j.space.scaled(j.second, x)
	return j
}

// Mul returns j·k.
func (j Jet) Mul(k Jet) Jet {
	value := j.spaceWith(k).Product(j.Value, k.Value)
	var second []Column
	if len(j.Vars) > 0 && len(k.Vars) > 0 {
		second = []Column{{}, Number(1), {}} // only the mixed derivative is not zero
	}
	return Apply(value, []Column{k.Value, j.Value}, second, j, k)
}

// Div returns j/k.
func (j Jet) Div(k Jet) Jet { return j.Mul(k.Invert()) }

// Square returns j².
func (j Jet) Square() Jet {
	return j.compose(j.space.Product(j.Value, j.Value), j.Value.Times(2), Number(2))
}

// Invert returns 1/j.
func (j Jet) Invert() Jet {
	inverse := j.inverse()
	if len(j.Vars) == 0 {
		return j.compose(inverse, Column{}, Column{})
	}
	square := j.space.Product(inverse, inverse)
	return j.compose(inverse, square.Times(-1), j.space.Product(square, inverse).Times(2))
}

// inverse returns the value of 1/j.
func (j Jet) inverse() Column {
	inverse := Number(1 / j.Value.Scale)
	if j.Value.Values != nil {
		inverse.Values = j.space.Buffer()
		kernel.Invert(inverse.Values, j.Value.Values)
	}
	return inverse
}

// Log returns ln j. In a column it is NaN at 0 too.
func (j Jet) Log() Jet {
	var value Column
	if j.Value.Values == nil {
		value = Number(math.Log(j.Float()))
	} else {
		value = Column{1, j.space.Buffer()}
		kernel.Log(value.Values, j.space.Values(j.Value))
	}
	if len(j.Vars) == 0 {
		return j.compose(value, Column{}, Column{})
	}
	inverse := j.inverse()
	return j.compose(value, inverse, j.space.Product(inverse, inverse).Times(-1))
}

// Exp returns exp j.
func (j Jet) Exp() Jet {
	var value Column
	if j.Value.Values == nil {
		value = Number(math.Exp(j.Float()))
	} else {
		value = Column{1, j.space.Buffer()}
		kernel.Exp(value.Values, j.Value.Scale, j.Value.Values)
	}
	return j.compose(value, value, value)
}

// Pow returns j to the power k, for positive j.
func (j Jet) Pow(k Jet) Jet { return j.Log().Mul(k).Exp() }

// Sqrt returns √j.
func (j Jet) Sqrt() Jet {
	return j.Map(func(x float64) (float64, float64, float64) {
		root := math.Sqrt(x)
		return root, 0.5 / root, -0.25 / (root * x)
	})
}

// Abs returns √(j² + smoothing²). Without smoothing it is |j|, taken as straight at 0.
func (j Jet) Abs(smoothing float64) Jet {
	if smoothing == 0 {
		return j.Mul(j.Sign())
	}
	return j.Map(func(x float64) (float64, float64, float64) {
		root := math.Sqrt(x*x + smoothing*smoothing)
		inverse := 1 / root
		return root, x * inverse, smoothing * smoothing * inverse * inverse * inverse
	})
}

// Sign returns the constant −1 where j is negative and 1 elsewhere.
func (j Jet) Sign() Jet {
	if j.Value.Values == nil {
		return Constant(sign(j.Float()))
	}
	signs := j.space.Buffer()
	for i, x := range j.Value.Values[:len(signs)] {
		signs[i] = sign(j.Value.Scale * x)
	}
	return j.space.Data(signs)
}

// sign has no branch to mispredict. Adding 0 turns −0 into 0.
func sign(x float64) float64 { return math.Copysign(1, x+0) }

// LogGamma returns ln Γ(j), or NaN where j is not positive.
func (j Jet) LogGamma() Jet {
	return j.Map(func(x float64) (float64, float64, float64) {
		if !(x > 0) { // gonum would panic
			return math.NaN(), math.NaN(), math.NaN()
		}
		value, _ := math.Lgamma(x)
		if len(j.Vars) == 0 {
			return value, 0, 0
		}
		// ψ(x) = ψ(x+1) − 1/x moves x to where gonum's series is exact to rounding.
		digamma := mathext.Digamma(x + 20)
		for i := range 20 {
			digamma -= 1 / (x + float64(i))
		}
		return value, digamma, mathext.Zeta(2, x)
	})
}

// Map returns f(j), for a function that gives its value and two derivatives.
func (j Jet) Map(f func(x float64) (value, first, second float64)) Jet {
	if j.Value.Values == nil {
		value, first, second := f(j.Float())
		return j.compose(Number(value), Number(first), Number(second))
	}
	value := j.space.Buffer()
	first := j.space.Buffer()
	second := j.space.Buffer()
	for i, x := range j.Value.Values[:len(value)] {
		value[i], first[i], second[i] = f(j.Value.Scale * x)
	}
	return j.compose(Column{1, value}, Column{1, first}, Column{1, second})
}

// compose returns f(j), given the value and the two derivatives of f at j.
func (j Jet) compose(value, first, second Column) Jet {
	return Apply(value, []Column{first}, []Column{second}, j)
}

// Sum adds jets.
func Sum(jets []Jet) Jet {
	if len(jets) == 0 {
		return Jet{}
	}
	sum := jets[0]
	for _, j := range jets[1:] {
		sum = sum.Add(j)
	}
	return sum
}
