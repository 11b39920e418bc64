package covariance

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func checkRoll(t *testing.T, m *Model, later Data) {
	t.Helper()
	stepped, visits := m, 0
	assert.NoError(t, m.Roll(t.Context(), later, func(day int, got Step) {
		want := tomorrow(stepped)
		assert.AllRelative(t, "the covariances", got.Covariance, want.Covariance, 1e-12)
		assert.AllRelative(t, "the means", got.Means, want.Means, 1e-12)
		stepped = assert.Must(stepped.Advance(t.Context(), later.rows(day, day+1), AdvanceOptions{}))
		visits++
	}))
	if visits != len(later.Returns[0]) {
		t.Errorf("%d of %d days were visited", visits, len(later.Returns[0]))
	}
}

func TestRollIsForecastAndAdvanceByTurns(t *testing.T) {
	onEveryModel(t, func(t *testing.T, c *fitted) { checkRoll(t, c.model, c.data.rows(0, 12)) })
	data := market(1, 3, 420)
	for _, spec := range []string{
		`{"mean": {"type": "` + string(VectorAR) + `", "ar": 2}}`,
		`{"mean": {"type": "arma", "ar": 1}, "volatility": {"type": "egarch"}}`,
	} {
		checkRoll(t, fit(t, parse(t, spec), data.rows(0, 400), quick), data.rows(400, 420).columns(2, 0, 1))
	}
}

func TestRollRefusesBeforeAnyVisit(t *testing.T) {
	data := market(1, 3, 420)
	m := fit(t, Spec{}, data.rows(0, 400), quick)
	data.Returns[1][410] = math.NaN()
	if err := m.Roll(t.Context(), data.rows(400, 420), func(int, Step) { t.Error("a day was visited") }); err == nil {
		t.Error("a gap was accepted")
	}
}

func TestASimulationResumesAtAnyBlock(t *testing.T) {
	const paths = 2*volatility.BlockPaths + 5
	m := fit(t, Spec{}, market(1, 3, 400), quick)
	simulate := func(first int) ([]float64, error) {
		last := make([]float64, paths)
		_, err := m.Simulate(t.Context(), SimulateOptions{Horizon: 2, Paths: paths, FirstPath: first, Seed: 3},
			func(b Block) { copy(last[b.FirstPath:], b.Returns[1]) })
		return last, err
	}
	want := assert.Must(simulate(0))
	clear(want[:volatility.BlockPaths])
	if !slices.Equal(assert.Must(simulate(volatility.BlockPaths)), want) {
		t.Error("the later paths differ, or earlier ones were visited")
	}
	for _, first := range []int{-volatility.BlockPaths, 1, 3 * volatility.BlockPaths} {
		_, err := simulate(first)
		refusedWith(t, err, fault.InvalidValue, "first_path")
	}
}
