package volatility_test

import (
	"testing"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

func BenchmarkFit(b *testing.B) {
	withAR := usual(volatility.GJR, dist.SkewT)
	withAR.Mean.AR = 1
	data := volatility.Data{Returns: demGBP(b)}
	for _, c := range []struct {
		name string
		spec volatility.Spec
	}{
		{"garch-normal", usual(volatility.GARCH, dist.Normal)},
		{"gjr-t", usual(volatility.GJR, dist.StudentT)},
		{"ar-gjr-skewt", withAR},
		{"egarch-t", usual(volatility.EGARCH, dist.StudentT)},
		{"figarch-normal", usual(volatility.FIGARCH, dist.Normal)},
		{"figarch-t", usual(volatility.FIGARCH, dist.StudentT)},
		{"harch-normal", usual(volatility.HARCH, dist.Normal)},
		{"component-normal", usual(volatility.Component, dist.Normal)},
		{"msgarch-normal", usual(volatility.MSGARCH, dist.Normal)},
		{"msgarch-t", usual(volatility.MSGARCH, dist.StudentT)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			var m *volatility.Model
			for b.Loop() {
				var err error
				if m, err = volatility.Fit(b.Context(), c.spec, data, volatility.FitOptions{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(m.Iterations), "steps")
		})
	}
}
