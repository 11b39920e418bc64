package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// What the first loop of scanPairs leaves for the second, for each day. With r = √(q₁₁·q₂₂) and
// D = r² − q₁₂², one division gives the correlation ρ, 1/(1 − ρ²) and the slopes' common factor.
const (
	pairFactor  = iota // 1/(r·D)
	pairRho            // ρ over the factor
	pairInverse        // 1/(1 − ρ²) over the factor
	pairMoves          // r³ times the derivative of ρ in a, and then in b over a
	pairScratch = pairMoves + 2
)

// pairLanes is one vector of the lanes of a Pairs.
type pairLanes struct {
	*unit
	pairs  reg.Register
	offset int // of the vector in a row, in bytes
}

// at returns the vector of row Pair<name> + k.
func (p pairLanes) at(name string, k int) vector {
	return row(p.pairs, fmt.Sprintf("%d+%d*const_Pair%s", p.offset+k*rowBytes, rowBytes, name))
}

// scanPairsKernel is the kernel of dcc_pairs.go in package kernel, which defines it. It has two loops,
// so that nothing waits for a root or a division.
func (u *unit) scanPairsKernel(name string, student bool) {
	u.beginField(name, "func(x, y, scratch [][8]float64, p *Pairs)")
	base := u.word("p")
	for part := range 8 / u.lanes {
		p := pairLanes{unit: u, pairs: base, offset: 8 * u.lanes * part}
		p.recur()
		p.sum(student)
	}
	u.end()
}

// pairDay is one day of the loops: the two residuals, and the day's scratch memory.
type pairDay struct {
	x, y    vector
	scratch operand.Mem
}

func (d pairDay) slot(k int) vector { return d.scratch.Offset(k * rowBytes) }

// eachDay runs body with the variables held in registers.
func (p pairLanes) eachDay(label string, variables []vector, body func(held []vector, d pairDay)) {
	held := p.copies(variables)
	xs := p.base("x")
	ys := p.base("y")
	scratch := p.base("scratch")
	at := func(base reg.Register) operand.Mem { return operand.Mem{Base: base, Disp: p.offset} }
	p.repeat(fmt.Sprint(label, p.offset), p.length("x"), 1, func() {
		body(held, pairDay{x: at(xs), y: at(ys), scratch: at(scratch)})
		p.nextRow(xs, ys)
		p.ADDQ(operand.U32(pairScratch*rowBytes), scratch)
	})
	for k, variable := range variables {
		p.set(variable, held[k])
	}
}

// recur emits the first loop, which moves the states and fills the scratch memory.
func (p pairLanes) recur() {
	var states []vector
	for k := range 6 {
		states = append(states, p.at("State", k))
	}
	one := p.number(1)
	target := p.at("Target", 0)
	a := p.at("A", 0)
	b := p.copy(p.at("B", 0))
	p.eachDay("recur", states, func(z []vector, d pairDay) {
		q11 := p.plusProduct(one, a, z[0])
		q22 := p.plusProduct(one, a, z[1])
		q12 := p.plusProduct(target, a, z[2])
		squares := p.mul(q11, q22)
		half := p.mul(q12, p.number(0.5))
		for k := range 2 {
			diagonal := p.mul(q22, z[3*k])
			move := p.mul(squares, z[3*k+2])
			p.addProduct(diagonal, q11, z[3*k+1])
			p.subProduct(move, half, diagonal)
			p.set(d.slot(pairMoves+k), move)
		}
		root := p.register()
		determinant := p.minusProduct(squares, q12, q12)
		p.VSQRTPD(squares, root)
		p.set(d.slot(pairFactor), p.div(one, p.mul(root, determinant)))
		p.set(d.slot(pairRho), p.mul(q12, determinant))
		p.set(d.slot(pairInverse), p.mul(squares, root))
		x, y := p.copy(d.x), p.copy(d.y)
		for k, news := range [][3]vector{{x, x, one}, {y, y, one}, {x, y, target}} {
			p.decay(z[3+k], b, z[k])
			p.decay(z[k], b, p.sub(p.mul(news[0], news[1]), news[2]))
		}
	})
}

// sum emits the second loop, which adds each day to the likelihood and its slopes.
func (p pairLanes) sum(student bool) {
	one := p.number(1)
	spread := p.at("Spread", 0)
	sums := []vector{
		p.at("Determinants", 0), p.at("Tails", 0), p.at("Distances", 0), p.at("Slopes", 0), p.at("Slopes", 1),
	}
	p.eachDay("sum", sums, func(held []vector, d pairDay) {
		determinants := held[0]
		tails := held[1]
		distances := held[2]
		slopes := held[3:]
		factor := p.copy(d.slot(pairFactor))
		rho := p.mul(factor, d.slot(pairRho))
		inverse := p.mul(factor, d.slot(pairInverse))
		p.multiply(determinants, p.minusProduct(one, rho, rho))
		x, y := p.copy(d.x), p.copy(d.y)
		xy := p.mul(x, y)
		m := p.mul(p.minusProduct(p.plusProduct(p.mul(x, x), y, y), p.add(rho, rho), xy), inverse)
		pull := p.minusProduct(xy, rho, m)
		if student {
			tail := p.plusProduct(one, spread, m)
			p.multiply(tails, tail)
			weight := p.div(p.plusProduct(one, spread, p.number(4)), tail)
			m = p.mul(weight, m)
			pull = p.mul(weight, pull)
		}
		p.increase(distances, m)
		slope := p.mul(factor, p.add(rho, pull))
		for k, sum := range slopes {
			p.addProduct(sum, slope, d.slot(pairMoves+k))
		}
	})
}
