package kernel

import "testing"

// benchDays is the length of the DEM/GBP series.
const benchDays = 1974

func BenchmarkEvaluate(b *testing.B) {
	models := []string{"garch-normal", "garch-t", "gjr-normal", "gjr-t"}
	onEveryPath(b, func(b *testing.B) {
		for i, p := range problems(benchDays, ordinary, 1) {
			for depth, name := range []string{Value: "value", Curvature: "curvature", Scores: "scores"} {
				b.Run(models[i]+"/"+name, func(b *testing.B) {
					var g GARCH
					var out Likelihood
					p.reset(&g)
					start := p.start(p.theta)
					for b.Loop() {
						h := start
						g.Evaluate(&p.theta, &h, Depth(depth), &out)
					}
				})
			}
		}
	})
}

func BenchmarkColumns(b *testing.B) {
	x, dst := normals(1, benchDays), make([]float64, benchDays)
	squares := make([]float64, benchDays)
	Combine(squares, 1, x, x, 0, x)
	var g GARCH
	onEveryPath(b, func(b *testing.B) {
		for _, k := range []struct {
			name string
			run  func()
		}{
			{"combine", func() { Combine(dst, 2, x, squares, 3, x) }},
			{"dot", func() { Dot(x, squares) }},
			{"log", func() { Log(dst, squares) }},
			{"exp", func() { Exp(dst, 2, x) }},
			{"invert", func() { Invert(dst, x) }},
			{"describe", func() { Describe(x, 0) }},
			{"reset", func() { g.Reset(x, 10, false, Normal) }},
		} {
			b.Run(k.name, func(b *testing.B) {
				for b.Loop() {
					k.run()
				}
			})
		}
	})
}
