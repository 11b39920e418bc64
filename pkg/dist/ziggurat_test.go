package dist

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Each point under the density is as likely as any other if the layers have equal areas and
// their corners lie on it.
func TestZigguratCoversTheDensityEvenly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	densities := []unimodal{normal{}}
	for i := range 200 {
		u := min(1, max(0, float64(i-1)*rng.Float64()/100)) // with both bounds
		densities = append(densities, newStudent(2+0.05*math.Pow(498/0.05, u)),
			newGED([]float64{0.3 * math.Pow(50/0.3, u)}).(unimodal))
	}
	for _, density := range densities {
		z := newZiggurat(density)
		area := z.widths[0] * z.heights[1]
		if waste := 2*layers*area - 1; !(waste > 0 && waste < 0.03) || z.widths[layers] != 0 {
			t.Fatalf("%v: the layers waste %v, and end at a width of %v", density, waste, z.widths[layers])
		}
		ratios := []float64{(z.widths[0] - z.widths[1]) * z.heights[1] / symmetricCDF(density, -z.widths[1])}
		for i := 1; z.widths[i] > 0; i++ {
			ratios = append(ratios, z.widths[i]*(z.heights[i+1]-z.heights[i])/area, z.height(z.widths[i])/z.heights[i])
		}
		if low, high := slices.Min(ratios), slices.Max(ratios); !(low > 1-1e-9 && high < 1+1e-9) {
			t.Fatalf("%v: ratios that should be 1 run from %v to %v", density, low, high)
		}
	}
}

// The bins lie between the layers' edges, where a fault in the rare steps would gather.
func TestZigguratDrawsFillEachStepAsTheDensitySays(t *testing.T) {
	draws := make([]float64, 2_000_000)
	for _, density := range []unimodal{
		normal{},
		newStudent(2.05),
		newStudent(6),
		newGED([]float64{0.3}).(unimodal),
		newGED([]float64{50}).(unimodal),
	} {
		z := newZiggurat(density)
		edges := []float64{density.upperQuantile(z.tail / 2), math.Inf(1)}
		for i := 1; z.widths[i] > 0; i++ {
			edges = append(edges, z.widths[i], (z.widths[i]+z.widths[i+1])/2)
		}
		slices.Sort(edges)
		z.sample(rand.New(rand.NewPCG(3, 4)), draws)
		counts := make([]float64, len(edges))
		for _, x := range draws {
			bin, _ := slices.BinarySearch(edges, math.Abs(x))
			counts[bin]++
		}
		chiSquared := 0.0
		beyond := 1.0
		freedom := float64(len(edges) - 1)
		for bin, edge := range edges {
			next := 2 * symmetricCDF(density, -edge)
			expected := (beyond - next) * float64(len(draws))
			chiSquared += (counts[bin] - expected) * (counts[bin] - expected) / expected
			beyond = next
		}
		if !(math.Abs(chiSquared-freedom) < 4*math.Sqrt(2*freedom)) {
			t.Errorf("%v: χ² is %.0f on %v degrees of freedom", density, chiSquared, freedom)
		}
	}
}

func BenchmarkZigguratTable(b *testing.B) {
	for b.Loop() {
		newZiggurat(newStudent(8))
	}
}
