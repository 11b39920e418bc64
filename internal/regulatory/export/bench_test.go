package export

import (
	"io"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/testing/assert"
)

// BenchmarkExports writes 10,000 portfolios of three classes.
func BenchmarkExports(b *testing.B) {
	s, results := batch().Summary, regulatory.Stream(slices.Repeat(batch().Results[2:], 10_000))
	for name, write := range map[string]func() error{
		"json":   func() error { return JSON(io.Discard, s, results) },
		"corep":  func() error { return CSV(io.Discard, COREP, s, results) },
		"xlsx":   func() error { return XLSX(io.Discard, s, results) },
		"review": func() error { return Review(b.Context(), io.Discard, s, results, ReviewOptions{}) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				assert.NoError(b, write())
			}
		})
	}
}
