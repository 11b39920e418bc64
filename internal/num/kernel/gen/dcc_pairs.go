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
	offset int
}

func (p pairLanes) at(name string, k int) vector {
	return row(p.pairs, fmt.Sprintf("%d+%d*const_Pair%s", p.offset+k*rowBytes, rowBytes, name))
}

// scanPairsKernel is the kernel of pairs.go in package kernel, which defines it. It has two loops,
// so that nothing waits for a root or a division.
func (u *unit) scanPairsKernel(function string, student bool) string {
	name := u.begin(function, "func(x, y, scratch [][8]float64, p *Pairs)")
	base := u.pointer("p")
	for part := range 8 / u.lanes {
		p := pairLanes{u, base, 8 * u.lanes * part}
		p.recur()
		p.sum(student)
	}
	u.end()
	return name
}

// eachDay runs body with the variables in registers.
func (p pairLanes) eachDay(
	label string, variables []vector, body func(held []vector, x, y vector, scratch func(int) vector),
) {
	held := p.copies(variables)
	xs := p.base("x")
	ys := p.base("y")
	scratch := p.base("scratch")
	p.repeat(fmt.Sprint(label, p.offset), p.length("x"), 1, func() {
		body(held, operand.Mem{Base: xs, Disp: p.offset}, operand.Mem{Base: ys, Disp: p.offset},
			func(k int) vector { return operand.Mem{Base: scratch, Disp: p.offset + k*rowBytes} })
		p.ADDQ(operand.U8(rowBytes), xs)
		p.ADDQ(operand.U8(rowBytes), ys)
		p.ADDQ(operand.U32(pairScratch*rowBytes), scratch)
	})
	for k, variable := range variables {
		p.set(variable, held[k])
	}
}

func (p pairLanes) recur() {
	var states []vector
	for k := range 6 {
		states = append(states, p.at("State", k))
	}
	one := p.number(1)
	target := p.at("Target", 0)
	a := p.at("A", 0)
	b := p.copy(p.at("B", 0))
	p.eachDay("recur", states, func(z []vector, x, y vector, scratch func(int) vector) {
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
			p.set(scratch(pairMoves+k), move)
		}
		root := p.register()
		determinant := p.minusProduct(squares, q12, q12)
		p.VSQRTPD(squares, root)
		p.set(scratch(pairFactor), p.div(one, p.mul(root, determinant)))
		p.set(scratch(pairRho), p.mul(q12, determinant))
		p.set(scratch(pairInverse), p.mul(squares, root))
		x = p.copy(x)
		y = p.copy(y)
		for k, news := range [][3]vector{{x, x, one}, {y, y, one}, {x, y, target}} {
			p.decay(z[3+k], b, z[k])
			p.decay(z[k], b, p.sub(p.mul(news[0], news[1]), news[2]))
		}
	})
}

func (p pairLanes) sum(student bool) {
	one := p.number(1)
	spread := p.at("Spread", 0)
	sums := []vector{p.at("Determinants", 0), p.at("Tails", 0), p.at("Distances", 0),
		p.at("Slopes", 0), p.at("Slopes", 1)}
	p.eachDay("sum", sums, func(held []vector, x, y vector, scratch func(int) vector) {
		determinants := held[0]
		tails := held[1]
		distances := held[2]
		slopes := held[3:]
		factor := p.copy(scratch(pairFactor))
		rho := p.mul(factor, scratch(pairRho))
		inverse := p.mul(factor, scratch(pairInverse))
		p.multiply(determinants, p.minusProduct(one, rho, rho))
		x = p.copy(x)
		y = p.copy(y)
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
			p.addProduct(sum, slope, scratch(pairMoves+k))
		}
	})
}
