// Package jet computes exact first and second derivatives of formulas.
//
// A Jet is a value with its derivatives in the few variables that it depends on. It is either
// one number or a column with one number an observation; the same formula serves both, and
// on columns each step of the chain rule is one call of a vector kernel.
package jet

import "slices"

// Var identifies an independent variable.
type Var int

// Jet is immutable. The zero value is the constant 0.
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

// Apply is the chain rule. It returns f(args), given the value of f, its derivative in each
// argument, and the lower triangle of its second derivatives by rows, or nil if f is linear.
func Apply(value Column, first, second []Column, args ...Jet) Jet {
	out := Jet{Value: value}
	linear, most := second == nil, 0
	for i := range args {
		if args[i].space != nil {
			out.space = args[i].space
		}
		linear = linear && args[i].Linear()
		most += len(args[i].Vars)
	}
	if most == 0 {
		return out
	}
	s := out.space
	out.Vars = s.union(args)
	n := len(out.Vars)

	// places[a·n + i] is where argument a keeps out.Vars[i], or −1.
	var buffer [32]int
	places := buffer[:0]
	for a := range args {
		for _, v := range out.Vars {
			places = append(places, slices.Index(args[a].Vars, v))
		}
	}
	// along returns Σₐ weight(a)·∂argₐ/∂out.Vars[i].
	along := func(i int, weight func(a int) Column) Column {
		var sum accumulator
		for a := range args {
			if p := places[a*n+i]; p >= 0 {
				sum.add(s, weight(a), args[a].First[p])
			}
		}
		return sum.Column
	}

	if linear {
		out.First = s.newColumns(n)
	} else {
		columns := s.newColumns(n + n*(n+1)/2)
		out.First, out.second = columns[:n:n], columns[n:]
	}
	for i := range n {
		out.First[i] = along(i, func(a int) Column { return first[a] })
	}
	if linear {
		return out
	}
	var few [4]Column
	bends := append(few[:0], make([]Column, len(args))...) // of ∂f/∂argₐ in out.Vars[i]
	for i := range n {
		for a := 0; second != nil && a < len(args); a++ {
			bends[a] = along(i, func(b int) Column { return second[packed(a, b)] })
		}
		for j := 0; j <= i; j++ {
			var sum accumulator
			for a := range args {
				sum.addSecond(s, first[a], bends[a], &args[a], places[a*n+i], places[a*n+j])
			}
			out.second[packed(i, j)] = sum.Column
		}
	}
	return out
}

// addSecond adds an argument's share of a second derivative: slope·∂²arg/∂p∂q + bend·∂arg/∂q,
// where p and q are places in arg.Vars, or −1.
func (sum *accumulator) addSecond(s *Space, slope, bend Column, arg *Jet, p, q int) {
	if q < 0 {
		return
	}
	if p >= 0 && arg.second != nil {
		sum.add(s, slope, arg.second[packed(p, q)])
	}
	sum.add(s, bend, arg.First[q])
}

// union returns the variables of the jets, in increasing order. It shares a list where it can.
func (s *Space) union(jets []Jet) []Var {
	var buffer [32]Var
	vars := buffer[:0]
	for i := range jets {
		vars = append(vars, jets[i].Vars...)
	}
	slices.Sort(vars)
	vars = slices.Compact(vars)
	for i := range jets {
		if len(jets[i].Vars) == len(vars) {
			return jets[i].Vars
		}
	}
	if from, to := int(vars[0]), int(vars[len(vars)-1])+1; to-from == len(vars) && from >= 0 && to <= len(firstVars) {
		return firstVars[from:to:to]
	}
	own := s.newVars(len(vars))
	copy(own, vars)
	return own
}

// Image returns, in this space, the result of a linear map from the columns of j to its own.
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
