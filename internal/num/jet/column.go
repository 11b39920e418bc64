package jet

import "github.com/riskd/riskd/internal/num/kernel"

// Column is one number an observation: Scale·Values or, without Values, the number Scale at each.
// Keeping the factor apart makes a product with a number free.
type Column struct {
	Scale  float64
	Values []float64
}

// Number returns the column that is x everywhere.
func Number(x float64) Column { return Column{Scale: x} }

// Zero reports whether the column is zero everywhere by its factor.
func (c Column) Zero() bool { return c.Scale == 0 }

// Times returns x·c.
func (c Column) Times(x float64) Column { return Column{c.Scale * x, c.Values} }

// At returns the value at observation i.
func (c Column) At(i int) float64 {
	if c.Values == nil {
		return c.Scale
	}
	return c.Scale * c.Values[i]
}

// Space lends memory to columns of one length, so that a formula allocates nothing once it has run. What it
// lends is valid until the next Reset. It is not safe for concurrent use.
type Space struct {
	length  int
	ones    []float64
	floats  arena[float64]
	columns arena[Column]
	vars    arena[Var]
}

// Reset takes back all that was lent, and sets the length of the columns to come.
func (s *Space) Reset(length int) {
	s.length = length
	for len(s.ones) < length {
		s.ones = append(s.ones, 1)
	}
	s.floats.reset()
	s.columns.reset()
	s.vars.reset()
}

// Shorten lowers the length of the columns to come, and keeps what was lent.
func (s *Space) Shorten(length int) { s.length = min(s.length, length) }

// Hold returns a jet that is one number as a member of the space, so that Apply may give it columns.
func (s *Space) Hold(j Jet) Jet {
	j.space = s
	return j
}

// Buffer lends one value an observation, with arbitrary content.
func (s *Space) Buffer() []float64 {
	// Whole cache lines keep every buffer aligned for the vector kernels.
	return s.floats.take((s.length + 7) &^ 7)[:s.length]
}

// Data returns a column of constants. Here and in Variable, values must have the length of the space.
func (s *Space) Data(values []float64) Jet {
	return Jet{Value: Column{1, values}, space: s}
}

// Variable returns a column in which each value is the variable v at its observation.
func (s *Space) Variable(v Var, values []float64) Jet {
	vars := s.newVars(1)
	vars[0] = v
	return Jet{Value: Column{1, values}, Vars: vars, First: unit, space: s}
}

// Unscaled returns the column without its factor, one value an observation.
func (s *Space) Unscaled(c Column) []float64 {
	if c.Values == nil {
		return s.ones[:s.length]
	}
	return c.Values
}

// Values returns the column as one value an observation. It must not be changed.
func (s *Space) Values(c Column) []float64 {
	values := s.Unscaled(c)
	if c.Scale == 1 {
		return values
	}
	scaled := s.Buffer()
	kernel.Combine(scaled, c.Scale, values, s.ones, 0, s.ones)
	return scaled
}

// Dot returns Σ a·b over the observations.
func (s *Space) Dot(a, b Column) float64 {
	if a.Zero() || b.Zero() {
		return 0
	}
	return a.Scale * b.Scale * kernel.Dot(s.Unscaled(a), s.Unscaled(b))
}

// AddProduct returns sum + a·b.
func (s *Space) AddProduct(sum, a, b Column) Column {
	total := accumulator{Column: sum}
	total.add(s, a, b)
	return total.Column
}

// Product returns a·b.
func (s *Space) Product(a, b Column) Column {
	var product accumulator
	product.add(s, a, b)
	return product.Column
}

// newColumns returns n zero columns. Here and in newVars, a nil space takes them from the heap.
func (s *Space) newColumns(n int) []Column {
	if s == nil {
		return make([]Column, n)
	}
	columns := s.columns.take(n)
	clear(columns)
	return columns
}

// scaled returns x times each column, and nil for none.
func (s *Space) scaled(columns []Column, x float64) []Column {
	if len(columns) == 0 {
		return nil
	}
	out := s.newColumns(len(columns))
	if x == 0 { // zero even where a column is infinite or NaN
		return out
	}
	for i, c := range columns {
		out[i] = c.Times(x)
	}
	return out
}

func (s *Space) newVars(n int) []Var {
	if s == nil {
		return make([]Var, n)
	}
	return s.vars.take(n)
}

// accumulator adds products of columns in as few passes as it can.
type accumulator struct {
	Column
	owned bool // Values may be overwritten
}

// add adds a·b. It makes a pass over the observations only where factors alone cannot express the sum.
func (sum *accumulator) add(s *Space, a, b Column) {
	scale := a.Scale * b.Scale
	if a.Values == nil {
		a, b = b, a
	}
	switch {
	case a.Zero() || b.Zero():
	case a.Values == nil && sum.Values == nil: // all three are numbers
		sum.Scale += scale
	case b.Values == nil && sum.Zero(): // the sum is a multiple of a, and shares its values
		*sum = accumulator{Column: Column{scale, a.Values}}
	default:
		into := sum.Values
		if !sum.owned {
			into = s.Buffer()
		}
		kernel.Combine(into, scale, s.Unscaled(a), s.Unscaled(b), sum.Scale, s.Unscaled(sum.Column))
		*sum = accumulator{Column: Column{1, into}, owned: true}
	}
}
