// Package pricing turns moves of the market into profits and losses. It knows neither where the moves come
// from nor what is made of the P&Ls: both are in internal/risk.
//
// It may import portfolio, market and what those import.
package pricing

import (
	"math"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/kernel"
)

// Pricer values some holdings in scenarios.
type Pricer interface {
	// AddProfits adds to profits[s] what the holdings gain in scenario first + s, in which factor i makes the
	// move moves[i][first+s]. A loss is negative. Only the rows of the holdings' own factors are read.
	AddProfits(profits []float64, moves [][]float64, first int)
}

// Linear prices holdings as amount × return. That is exact for simple returns and for differences, and a first
// approximation for log returns: to revalue those exactly, give it their SimpleReturn.
//
// It uses the processor's vector instructions, on which the last bits of a P&L depend.
type Linear struct {
	// Factors has the row of the moves that each holding follows.
	Factors []int
	// Weights has what each holding gains on a move of 1: its amount over the Scale of the units, for money.
	Weights []float64
}

// AddProfits implements Pricer.
func (l Linear) AddProfits(profits []float64, moves [][]float64, first int) {
	const block = 2048 // of sums, which stay in the first-level cache
	for from := 0; from < len(profits); from += block {
		sums := profits[from:min(from+block, len(profits))]
		for k, factor := range l.Factors {
			kernel.Mix(sums, 1, sums, l.Weights[k], moves[factor][first+from:])
		}
	}
}

// Reproducible is Linear in plain arithmetic and a fixed order, so that a P&L has the same bits on every processor.
type Reproducible Linear

// AddProfits implements Pricer. It takes four holdings at a time, and its conversions forbid fused multiply-adds.
func (r Reproducible) AddProfits(profits []float64, moves [][]float64, first int) {
	row := func(k int) []float64 { return moves[r.Factors[k]][first:] }
	n := len(profits)
	k := 0
	for ; k+4 <= len(r.Factors); k += 4 {
		w := [4]float64(r.Weights[k:])
		a := row(k)[:n]
		b := row(k + 1)[:n]
		c := row(k + 2)[:n]
		d := row(k + 3)[:n]
		for s, sum := range profits {
			profits[s] = sum + float64(w[0]*a[s]) + float64(w[1]*b[s]) + float64(w[2]*c[s]) + float64(w[3]*d[s])
		}
	}
	for ; k < len(r.Factors); k++ {
		w := r.Weights[k]
		for s, move := range row(k)[:n] {
			profits[s] += float64(w * move)
		}
	}
}

// SimpleReturn revalues exactly: it returns eʳ − 1, what a holding of 1 gains on the log return r, in r's units.
func SimpleReturn(r float64, units market.Units) float64 {
	return units.Scale() * math.Expm1(r/units.Scale())
}
