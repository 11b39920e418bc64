package specs

import (
	"testing"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestADescribedSpecIsReadAsItWas(t *testing.T) {
	for _, kind := range volatility.Types() {
		spec := assert.Must(ReadSingle(document.Spec{Volatility: document.VolatilitySpec{Type: kind}}))
		again := assert.Must(ReadSingle(Describe(spec)))
		assert.Equal(t, string(kind), modelKey(again), modelKey(spec))
	}
}

func TestAGridHasEachModelOnceAndHandsOutWhatEachCanTake(t *testing.T) {
	grid := document.Grid{
		Volatility:   []volatility.Type{volatility.GARCH, volatility.GJR, volatility.FIGARCH},
		Asym:         []int{0, 1},
		Distribution: []string{"normal", "t"},
	}
	given := document.Spec{
		Volatility: document.VolatilitySpec{Truncation: new(50)},
		Fixed:      ordered.Members[float64]{{Name: "nu", Value: 6}},
	}
	all := Distinct(assert.Must(Expand(grid, given)))
	assert.Equal(t, "models, GJR without asym being GARCH", len(all), 6)
	for _, spec := range all {
		assert.Equal(t, "a fixed nu", len(spec.Fixed) == 1, spec.Distribution == dist.StudentT)
		assert.Equal(t, "the truncation", spec.Volatility.Truncation == 50, spec.Volatility.Type == volatility.FIGARCH)
	}
	grid.Volatility = grid.Volatility[:2]
	_, err := Expand(grid, given)
	assert.Refused(t, err, fault.UnusedOption, "spec.volatility.truncation")
}
