package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// fitted is the number of rows that a test fits, and later the number that follow them.
const fitted, later = 400, 5

var gaussian = covariance.Spec{Spec: volatility.Spec{Distribution: dist.Normal}}

// simulated returns GARCH(1,1) series with a common factor.
func simulated(assets ...string) model.Data {
	rng := rand.New(rand.NewPCG(1, 2))
	data := model.Data{Assets: assets, Returns: make([][]float64, len(assets))}
	variances := slices.Repeat([]float64{1}, len(assets))
	for range fitted + later {
		common := rng.NormFloat64()
		for i, h := range variances {
			r := math.Sqrt(h) * (0.6*common + 0.8*rng.NormFloat64())
			data.Returns[i] = append(data.Returns[i], r)
			variances[i] = 0.05 + 0.15*r*r + 0.8*h
		}
	}
	return data
}

// forBothKinds runs a test on a model of one series and on one of several. The data go on for the later rows.
func forBothKinds(t *testing.T, test func(t *testing.T, m model.Model, data model.Data)) {
	t.Helper()
	for name, data := range map[string]model.Data{"one": simulated("a"), "many": simulated("a", "b", "c")} {
		t.Run(name, func(t *testing.T) {
			spec := model.SpecFor(data.Assets, gaussian)
			options := model.FitOptions{Inference: volatility.NoInference}
			test(t, assert.Must(spec.Fit(t.Context(), model.Rows(data, 0, fitted), options)), data)
		})
	}
}

func TestAModelDescribesItself(t *testing.T) {
	forBothKinds(t, func(t *testing.T, m model.Model, data model.Data) {
		assert.Equal(t, "of one series", m.Single != nil, len(data.Assets) == 1)
		assert.Equal(t, "the assets", slices.Equal(m.Spec().Assets, data.Assets), true)
		assert.Equal(t, "the margins", len(m.Margins()), len(m.Assets()))
		assert.Equal(t, "converged", m.Converged(), true)
		assert.Equal(t, "the inference", m.Inference(), volatility.NoInference)
		assert.Equal(t, "the distribution", m.Spec().General().Distribution, dist.Normal)
	})
	var none model.Model
	if !none.IsZero() || none.Converged() || none.Assets() != nil || none.Margins() != nil || none.Warnings() != nil {
		t.Error("the zero Model has something to say")
	}
}

func TestSpecForKeepsTheMarginsOfItsAssets(t *testing.T) {
	spec := gaussian
	spec.Margins = []covariance.Margin{{Asset: "b", Spec: volatility.Spec{Distribution: dist.SkewT}}}
	assert.Equal(t, "a alone", model.SpecFor([]string{"a"}, spec).Single.Distribution, dist.Normal)
	assert.Equal(t, "b alone", model.SpecFor([]string{"b"}, spec).Single.Distribution, dist.SkewT)
	assert.Equal(t, "the margins of a and c", len(model.SpecFor([]string{"a", "c"}, spec).Joint.Margins), 0)
	assert.Equal(t, "the caller's margin", spec.Margins[0].Asset, "b")
}

func TestRollIsNextStepAndAdvanceByTurns(t *testing.T) {
	forBothKinds(t, func(t *testing.T, m model.Model, data model.Data) {
		for _, rows := range []int{later, later - 1} {
			stepped, visits := m, 0
			visit := func(day int, got covariance.Step) {
				want := assert.Must(stepped.NextStep(t.Context()))
				assert.AllRelative(t, "the means", got.Means, want.Means, 1e-12)
				assert.AllRelative(t, "the covariances", got.Covariance, want.Covariance, 1e-12)
				stepped = assert.Must(stepped.Advance(t.Context(), model.Rows(data, fitted+day, fitted+day+1), nil))
				visits++
			}
			assert.NoError(t, m.Roll(t.Context(), model.Rows(data, fitted, fitted+rows), later, visit))
			assert.Equal(t, "the visits", visits, later)
		}
	})
}

func TestRollKeepsTheDaysBeforeARefusal(t *testing.T) {
	forBothKinds(t, func(t *testing.T, m model.Model, data model.Data) {
		data.Returns[0][fitted+2] = math.NaN()
		visits := 0
		count := func(int, covariance.Step) { visits++ }
		err := m.Roll(t.Context(), model.Rows(data, fitted, fitted+later), later, count)
		_, refused := errors.AsType[*fault.Error](err)
		assert.Equal(t, "refused", refused, true)
		assert.Equal(t, "the visits", visits, 3)
	})
}

func TestMomentsAndPathsAgree(t *testing.T) {
	const steps, paths = 3, 40_000
	forBothKinds(t, func(t *testing.T, m model.Model, data model.Data) {
		weights := []float64{2, -1, 0.5}[:len(data.Assets)]
		mean, variance, err := m.Moments(t.Context(), weights, covariance.ForecastOptions{Horizon: steps})
		assert.NoError(t, err)
		totals := make([]float64, paths)
		options := covariance.SimulateOptions{Horizon: steps, Paths: paths}
		assert.Must(m.Simulate(t.Context(), options, func(b covariance.Block) {
			for i, returns := range b.Returns {
				floats.AddScaled(totals[b.FirstPath:][:len(returns)], weights[i], returns)
			}
		}))
		assert.Within(t, "the mean", stat.Mean(totals, nil), mean, 4*math.Sqrt(variance/paths))
		assert.Relative(t, "the variance", stat.Variance(totals, nil), variance, 0.04)
	})
}

func TestAWarmWindowIsAColdFit(t *testing.T) {
	forBothKinds(t, func(t *testing.T, m model.Model, data model.Data) {
		spec := m.Spec()
		earlier := assert.Must(spec.FitWindow(t.Context(), data, 0, fitted, nil))
		warm := assert.Must(spec.FitWindow(t.Context(), data, later, fitted+later, earlier))
		cold := assert.Must(spec.Fit(t.Context(), model.Rows(data, later, fitted+later), model.FitOptions{}))
		got, want := assert.Must(warm.Model.NextStep(t.Context())), assert.Must(cold.NextStep(t.Context()))
		assert.AllRelative(t, "the covariances", got.Covariance, want.Covariance, 1e-4)
	})
}

func TestRegressorsAheadKnowNoLaterRowButTheClock(t *testing.T) {
	var data model.Data
	for _, name := range []string{"x", "clock", "realized"} {
		data.Regressors = append(data.Regressors, volatility.Regressor{Name: name, Values: []float64{1, 2, 3}})
	}
	spec := volatility.Spec{
		Mean:        volatility.Mean{Regressors: []string{"x"}},
		Volatility:  volatility.Volatility{Realized: "realized"},
		Seasonality: volatility.Seasonality{Clock: "clock"},
	}
	got := model.Model{Single: &volatility.Model{Spec: spec}}.RegressorsAhead(data, 1, 2)
	want := []volatility.Regressor{{Name: "x", Values: []float64{2, 2}}, {Name: "clock", Values: []float64{2, 3}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
