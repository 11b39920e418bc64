package kernel

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// onEveryPath runs a test or benchmark once for each path that this processor has.
func onEveryPath[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, run func(t T)) {
	defer forced.Store(nil)
	for _, p := range Available() {
		forced.Store(p)
		t.Run(p.name, run)
	}
}

// lengths leave every remainder after every unrolled loop.
func lengths() []int {
	all := []int{255, 1974, 4099}
	for n := range 71 {
		all = append(all, n)
	}
	return all
}

func normals(seed uint64, n int) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// matches reports whether got is want within an absolute tolerance. Unlike assert.IsWithin it takes NaN for
// NaN, which is a kernel's defined answer outside its domain.
func matches(got, want, tolerance float64) bool {
	return assert.IsWithin(got, want, tolerance) || math.IsNaN(got) && math.IsNaN(want)
}

func TestUse(t *testing.T) {
	defer forced.Store(nil)
	paths := Available()
	if last := paths[len(paths)-1]; last.String() != "go" {
		t.Errorf("the last resort is %v", last)
	}
	for _, p := range paths {
		if err := Use(p.String()); err != nil || Active() != p {
			t.Errorf("Use(%v) gives %v, %v", p, Active(), err)
		}
	}
	if err := Use("mmx"); err == nil || !strings.Contains(err.Error(), "mmx") || Active() != plain {
		t.Errorf("an unknown name gives %v, %v", Active(), err)
	}
	if err := Use("auto"); err != nil || Active() != paths[0] {
		t.Errorf("auto gives %v, %v", Active(), err)
	}
}
