package jet

import "slices"

// Apply is the chain rule. It returns f(args), given the value of f, its derivative in each
// argument, and the lower triangle of its second derivatives by rows, or nil if f is linear.
// With a and b running over the arguments, and subscripts for derivatives in the variables i and j,
//
//	fᵢ = Σ ∂f/∂a·aᵢ    fᵢⱼ = Σ (∂f/∂a·aᵢⱼ + (Σ ∂²f/∂a∂b·bᵢ)·aⱼ)
func Apply(value Column, first, second []Column, args ...Jet) Jet {
	out := Jet{Value: value}
	linear := second == nil
	constant := true
	for i := range args {
		if args[i].space != nil {
			out.space = args[i].space
		}
		linear = linear && args[i].Linear()
		constant = constant && len(args[i].Vars) == 0
	}
	if constant {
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
	inner := append(few[:0], make([]Column, len(args))...) // the derivative of ∂f/∂argₐ in out.Vars[i]
	for i := range n {
		if second != nil {
			for a := range args {
				inner[a] = along(i, func(b int) Column { return second[packed(a, b)] })
			}
		}
		for j := range i + 1 {
			var sum accumulator
			for a := range args {
				sum.addSecond(s, first[a], inner[a], &args[a], places[a*n+i], places[a*n+j])
			}
			out.second[packed(i, j)] = sum.Column
		}
	}
	return out
}

// addSecond adds an argument's share of a second derivative: slope·∂²arg/∂p∂q + inner·∂arg/∂q,
// where p and q are places in arg.Vars, or −1.
func (sum *accumulator) addSecond(s *Space, slope, inner Column, arg *Jet, p, q int) {
	if q < 0 {
		return
	}
	if p >= 0 && arg.second != nil {
		sum.add(s, slope, arg.second[packed(p, q)])
	}
	sum.add(s, inner, arg.First[q])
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
	from, to := int(vars[0]), int(vars[len(vars)-1])+1
	if to-from == len(vars) && from >= 0 && to <= len(firstVars) {
		return firstVars[from:to:to]
	}
	own := s.newVars(len(vars))
	copy(own, vars)
	return own
}
