package jet

import "slices"

// Expansion is a number with its derivatives in the variables 0 to n−1, written out in full.
type Expansion struct {
	Value    float64
	Gradient []float64
	Hessian  []float64 // n × n by rows, symmetric
}

// NewExpansion returns zero in n variables.
func NewExpansion(n int) Expansion {
	all := make([]float64, n+n*n)
	return Expansion{Gradient: all[:n:n], Hessian: all[n:]}
}

// Clear sets e to zero.
func (e *Expansion) Clear() {
	e.Value = 0
	clear(e.Gradient)
	clear(e.Hessian)
}

// Clone returns a copy that shares no memory with e.
func (e *Expansion) Clone() Expansion {
	return Expansion{Value: e.Value, Gradient: slices.Clone(e.Gradient), Hessian: slices.Clone(e.Hessian)}
}

// Add adds weight·j, where j is one number.
func (e *Expansion) Add(weight float64, j Jet) {
	e.Value += weight * j.Float()
	for a, v := range j.Vars {
		e.Gradient[v] += weight * j.First[a].Scale
		if j.Linear() {
			continue
		}
		for b, w := range j.Vars {
			e.Hessian[int(v)*len(e.Gradient)+int(w)] += weight * j.Second(a, b).Scale
		}
	}
}

// Jet returns e as a jet.
func (e *Expansion) Jet() Jet {
	n := len(e.Gradient)
	j := Constant(e.Value)
	for a := range n {
		j.Vars = append(j.Vars, Var(a))
		j.First = append(j.First, Number(e.Gradient[a]))
		for b := range a + 1 {
			j.second = append(j.second, Number(e.Hessian[a*n+b]))
		}
	}
	return j
}
