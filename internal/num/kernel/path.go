package kernel

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/riskd/riskd/internal/num"
)

// Path is one implementation of all kernels. The exported function of the same name defines each. On
// columns of numbers, the vector forms take whole vectors only, except mix.
type Path struct {
	name  string
	lanes int // float64 values in a vector; 1 for plain Go

	combine  func(dst []float64, p float64, a, b []float64, q float64, c []float64)
	dot      func(a, b []float64) float64
	log      func(dst, x []float64)
	exp      func(dst []float64, p float64, x []float64)
	invert   func(dst, x []float64)
	describe func(x []float64, center float64, sums *summaryLanes)

	// Plain Go leaves these two empty.
	garch      [2][depths][densities]garchKernels // symmetric, then asymmetric
	firstOrder [equations][Skewed + 1]firstOrderKernels

	mix    func(dst []float64, p float64, a []float64, q float64, b []float64)
	rotate func(x, y []float64, c, s float64)
	tile   func(c []float64, stride int, p float64, a, b []float64)

	subtractProducts   func(dst, w []Lanes, wStride int, rows []Lanes, stride, count int)
	scaleLanes         func(dst, x []Lanes, factor *Lanes)
	toLanes, fromLanes func(lanes []Lanes, places []int, rows []float64)
	invertRoots        func(dst, x []Lanes)

	scanPairs, scanNormalPairs func(x, y, scratch []Lanes, p *Pairs)
	stepRow, stepRowSloped     func(q, state []Lanes, target []float64, x []Lanes, a, b float64)
}

// plain is the path that every processor can run.
var plain = &Path{
	name:             "go",
	lanes:            1,
	combine:          combineGo,
	dot:              num.Dot,
	log:              logGo,
	exp:              expGo,
	invert:           invertGo,
	describe:         describeGo,
	mix:              mixGo,
	rotate:           rotateGo,
	tile:             tileGo,
	subtractProducts: subtractProductsGo,
	scaleLanes:       scaleLanesGo,
	toLanes:          toLanesGo,
	fromLanes:        fromLanesGo,
	invertRoots:      invertRootsGo,
	scanPairs:        scanPairsGo,
	scanNormalPairs:  scanPairsGo,
	stepRow:          stepRowGo,
	stepRowSloped:    stepRowSlopedGo,
}

var (
	available = append(vectorPaths(), plain) // fastest first
	forced    atomic.Pointer[Path]           // by Use; nil for the fastest
)

func (p *Path) String() string { return p.name }

// vectorized returns how many of n values fill whole vectors. Lanes are a power of two.
func (p *Path) vectorized(n int) int { return n &^ (p.lanes - 1) }

// Available lists the paths that this processor can run, fastest first.
func Available() []*Path { return slices.Clone(available) }

// Active returns the path in use.
func Active() *Path {
	if p := forced.Load(); p != nil {
		return p
	}
	return available[0]
}

// Use selects "avx512", "avx2" or "go" for the whole process, or with "auto" the fastest.
func Use(name string) error {
	if name == "auto" {
		forced.Store(nil)
		return nil
	}
	for _, p := range available {
		if p.name == name {
			forced.Store(p)
			return nil
		}
	}
	return fmt.Errorf("no kernel %q on this processor: use auto or one of %v", name, available)
}
