package kernel

import (
	"fmt"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// Package covariance checks the plain form against its general recursion.
func TestScanPairs(t *testing.T) {
	t.Run("normal", func(t *testing.T) { testScanPairs(t, 0) })
	t.Run("t", func(t *testing.T) { testScanPairs(t, 0.1) })
}

func testScanPairs(t *testing.T, spread float64) {
	var start Pairs
	for l := range Width {
		start[PairA][l], start[PairB][l] = 0.02+0.01*float64(l), 0.85
		start[PairTarget][l], start[PairSpread][l] = 0.2*float64(l)-0.7, spread*float64(l%3)
		start[PairDeterminants][l], start[PairTails][l] = 1, 1
	}
	x := randomLanes(1, 21)
	y := randomLanes(2, 21)
	want := start
	scanPairsGo(x, y, nil, &want)
	onEveryPath(t, func(t *testing.T) {
		got, scratch := start, make([]Lanes, PairScratch*len(x))
		got.Scan(x[:8], y, scratch)
		got.Scan(nil, nil, nil)
		got.Scan(x[8:], y[8:], scratch)
		for e, value := range Flat(got[:]) {
			row, lane := e/Width, e%Width
			assert.Relative(t, fmt.Sprintf("row %d, lane %d", row, lane), value, want[row][lane], 1e-10)
		}
	})
}
