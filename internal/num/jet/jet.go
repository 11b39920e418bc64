// Package jet computes exact first and second derivatives of formulas. Of riskd it imports only kernel.
//
// A Jet is a value with its derivatives in the few variables that it depends on. Its methods are
// arithmetic, and each applies the chain rule:
//
//	x, y := jet.Variable(0, 2), jet.Variable(1, 3)
//	f := x.Square().Mul(y) // x²·y: f.Float() is 12, and f.First[1], which is ∂f/∂y, is 4
//
// A jet is either one number or a column with one number an observation; the same formula serves both, and
// on columns each step of the chain rule is one call of a vector kernel. Columns borrow their memory from a
// [Space]. An [Expansion] is the dense form, in which results are summed and handed to an optimizer.
//
// The method is the forward mode of Griewank and Walther (2008), "Evaluating Derivatives: Principles and
// Techniques of Algorithmic Differentiation", second edition, SIAM.
package jet

// Var identifies an independent variable.
type Var int

// Jet is a value with its first and second derivatives. It is immutable. The zero value is the constant 0.
type Jet struct {
	Value Column
	// Vars lists the variables in increasing order. First[i] is the derivative in Vars[i].
	Vars  []Var
	First []Column

	second []Column // the lower triangle by rows; nil if the jet is linear by construction
	space  *Space   // nil if every column is one number
}

// Constant returns a number that depends on no variable.
func Constant(x float64) Jet { return Jet{Value: Number(x)} }

// Variable returns the variable v at the value x.
func Variable(v Var, x float64) Jet {
	if 0 <= v && int(v) < len(firstVars) {
		return Jet{Value: Number(x), Vars: firstVars[v : v+1 : v+1], First: unit}
	}
	return Jet{Value: Number(x), Vars: []Var{v}, First: unit}
}

// firstVars spares the usual variables an allocation.
var firstVars = [...]Var{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// unit is the First of every variable: its derivative in itself is 1.
var unit = []Column{Number(1)}

// Float returns the value of a jet that is one number.
func (j Jet) Float() float64 { return j.Value.Scale }

// Linear reports whether the second derivatives are zero at every value of the variables.
func (j Jet) Linear() bool { return j.second == nil }

// Second returns the second derivative in Vars[a] and Vars[b].
func (j Jet) Second(a, b int) Column {
	if j.second == nil {
		return Column{}
	}
	return j.second[packed(a, b)]
}

// Space returns the space that holds the jet's columns, or nil for one number.
func (j Jet) Space() *Space { return j.space }

// packed returns the place of (a, b) in a symmetric matrix stored as its lower triangle.
func packed(a, b int) int {
	if a < b {
		a, b = b, a
	}
	return a*(a+1)/2 + b
}

// Image applies a linear map, which may change the length, to the value and the derivatives of j. The result
// belongs to this space.
func (s *Space) Image(j Jet, apply func(dst, src []float64)) Jet {
	image := func(from []Column) (to []Column) {
		for _, c := range from {
			if !c.Zero() {
				values := s.Buffer()
				apply(values, j.space.Unscaled(c))
				c.Values = values
			}
			to = append(to, c)
		}
		return to
	}
	return Jet{
		Value:  image([]Column{j.Value})[0],
		Vars:   j.Vars,
		First:  image(j.First),
		second: image(j.second),
		space:  s,
	}
}
