package dist_test

import (
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/pkg/dist"
)

// stuck is a source that always gives the same bits.
type stuck uint64

func (s stuck) Uint64() uint64 { return uint64(s) }

func use(t *testing.T, path string) {
	t.Helper()
	if err := kernel.Use(path); err != nil {
		t.Fatal(err)
	}
}

func TestSamplesAgreeBetweenProcessors(t *testing.T) {
	defer use(t, kernel.Active().String())
	for _, family := range builtIn {
		d := member(t, family, starts(family)...)
		var got, want [1003]float64
		use(t, "go")
		d.Sample(rand.New(rand.NewPCG(1, 2)), want[:])
		for _, path := range kernel.Available() {
			use(t, path.String())
			d.Sample(rand.New(rand.NewPCG(1, 2)), got[:])
			for i := range got {
				near(t, family.Name+" on "+path.String(), got[i], want[i], 1e-12, 1)
			}
		}
	}
}

func TestStudentSamplerAtTheRimAndCentreOfItsDisc(t *testing.T) {
	defer use(t, kernel.Active().String())
	const rim = 65535<<32 | (1<<31 - 1) // u² + v² rounds to within 2⁻⁴⁵ of 1
	for _, path := range kernel.Available() {
		use(t, path.String())
		for _, nu := range []float64{2.05, 500} {
			d, draws := member(t, dist.StudentT, nu), make([]float64, 16)
			d.Sample(rand.New(stuck(rim)), draws)
			near(t, "a draw from the rim", draws[0], 0, 1e-6, 1)
			d.Sample(rand.New(stuck(0)), draws)
			if tail := d.CDF(-draws[0]); !(tail > 1e-21 && tail < 1e-9) {
				t.Errorf("a draw from the centre is %g, with %g beyond it", draws[0], tail)
			}
		}
	}
}
