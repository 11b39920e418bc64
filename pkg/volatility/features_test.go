package volatility_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// allAtOnce is a Runner that starts the last item first.
func allAtOnce(ctx context.Context, n int, item func(context.Context, int) error) error {
	var group sync.WaitGroup
	errs := make([]error, n)
	for i := n - 1; i >= 0; i-- {
		group.Go(func() { errs[i] = item(ctx, i) })
	}
	group.Wait()
	return errors.Join(errs...)
}

func TestTargetingGivesTheSampleVarianceInTheLongRun(t *testing.T) {
	data := volatility.Data{Returns: clustered(t, 1500, 1)}
	fear := truth{Spec: volatility.Spec{Mean: volatility.Mean{Regressors: []string{"fear"}}}}.regressors(1500, 2)
	for _, family := range []volatility.Type{volatility.GARCH, volatility.GJR, volatility.EGARCH,
		volatility.APARCH, volatility.TGARCH} {
		for _, data.Regressors = range [][]volatility.Regressor{nil, fear} {
			spec := usual(family, dist.SkewT)
			if data.Regressors != nil {
				spec.Volatility.Regressors = []string{"fear"}
			}
			free := fitData(t, spec, data)
			spec.Volatility.Targeting = true
			m := fitData(t, spec, data)
			longRun, _ := m.LongRunVariance()
			assert.Relative(t, string(family)+" long-run variance", longRun, stat.Variance(data.Returns, nil), 1e-10)
			if omega := param(t, m, "omega"); !m.Converged || omega.Status != volatility.Derived ||
				m.LogLik > free.LogLik+1e-6 || m.LogLik < free.LogLik-5 {
				t.Errorf("%s: %+v at %v; untargeted %v", family, omega, m.LogLik, free.LogLik)
			}
		}
	}
}

func TestEWMAIsTheTextbookRecursion(t *testing.T) {
	returns := clustered(t, 300, 2)
	spec := usual(volatility.EWMA, dist.Normal, values("decay", 0.94)...)
	spec.Mean.Type = volatility.ZeroMean
	h := stat.Variance(returns, nil)
	for _, r := range returns {
		h = 0.94*h + 0.06*r*r
	}
	m := fit(t, spec, returns)
	assert.Relative(t, "variance in 30 days", forecast(t, m, 30)[29].Variance, h, 1e-12)
	if m.Persistence != 1 || len(m.Warnings) > 0 || m.AIC() != -2*m.LogLik {
		t.Errorf("%+v", m)
	}
}

func TestFamiliesNest(t *testing.T) {
	returns := clustered(t, 1000, 3)
	gjr := fit(t, usual(volatility.GJR, dist.SkewT), returns)
	square := fit(t, usual(volatility.APARCH, dist.SkewT, values("delta", 2.0)...), returns)
	assert.Within(t, "APARCH with delta 2", square.LogLik, gjr.LogLik, 1e-6)
	assert.Within(t, "its persistence", square.Persistence, gjr.Persistence, 1e-6)
	assert.Relative(t, "its forecast", forecast(t, square, 20)[19].Variance, forecast(t, gjr, 20)[19].Variance, 1e-5)
	assert.Within(t, "APARCH with delta 1", fit(t, usual(volatility.APARCH, nil, values("delta", 1.0)...), returns).
		LogLik,
		fit(t, usual(volatility.TGARCH, nil), returns).LogLik, 1e-6)
	assert.Within(t, "GED with shape 2", fit(t, usual(volatility.GARCH, dist.GED, values("shape", 2.0)...), returns).
		LogLik,
		fit(t, usual(volatility.GARCH, dist.Normal), returns).LogLik, 1e-6)
}

// logistic is a distribution that the package does not know.
type logistic struct{}

const logisticScale = 0.5513288954217921 // √3/π

func (logistic) LogPDF(z float64) float64 {
	x := math.Abs(z) / logisticScale
	return -x - 2*math.Log1p(math.Exp(-x)) - math.Log(logisticScale)
}
func (logistic) CDF(z float64) float64      { return 1 / (1 + math.Exp(-z/logisticScale)) }
func (logistic) Quantile(p float64) float64 { return logisticScale * math.Log(p/(1-p)) }
func (logistic) TailMean(p float64) float64 {
	return logisticScale * (math.Log(p) + (1-p)/p*math.Log1p(-p))
}

func (l logistic) Sample(rng *rand.Rand, dst []float64) {
	for i := range dst {
		dst[i] = l.Quantile(rng.Float64())
	}
}

func TestACallersOwnDistribution(t *testing.T) {
	own := &dist.Family{Name: "logistic", New: func([]float64) (dist.Distribution, error) { return logistic{}, nil }}
	truth := usual(volatility.GJR, own, values("mu", 0.1, "omega", 0.1, "alpha1", 0.05, "gamma1", 0.1, "beta1", 0.8)...)
	m := fit(t, usual(volatility.GJR, own), simulate(t, truth, 3000, 1))
	for _, want := range truth.Fixed {
		assert.Within(t, want.Name, param(t, m, want.Name).Value, want.Value, 4*param(t, m, want.Name).StdError)
	}

	// A family with a shape, whose formulas are hidden behind the interface.
	hidden := &dist.Family{
		Name:  "t",
		Shape: dist.StudentT.Shape,
		New: func(shape []float64) (dist.Distribution, error) {
			z, err := dist.StudentT.New(shape)
			return struct{ dist.Distribution }{z}, err
		},
	}
	returns := clustered(t, 800, 4)
	got, want := fit(t, usual(volatility.GARCH, hidden), returns), fit(t, volatility.Spec{}, returns)
	for i, p := range want.Params {
		assert.Within(t, p.Name, got.Params[i].Value, p.Value, 1e-4*p.StdError)
		assert.Relative(t, "standard error of "+p.Name, got.Params[i].StdError, p.StdError, 1e-4)
	}
	if !m.Converged || !got.Converged {
		t.Errorf("converged %v and %v", m.Converged, got.Converged)
	}
}

func TestConfidenceIntervalsCoverTheTruth(t *testing.T) {
	const trials = 300
	covered := 0
	for seed := range uint64(trials) {
		mu, _ := param(t, fit(t, volatility.Spec{}, clustered(t, 600, seed)), "mu").Significance(0.9)
		if mu.Lower < 0.03 && 0.03 < mu.Upper {
			covered++
		}
	}
	assert.Within(t, "coverage", float64(covered)/trials, 0.9, 3*math.Sqrt(0.9*0.1/trials))
	s, _ := volatility.Estimate{Value: -3.919928, StdError: 2}.Significance(0.95)
	assert.Within(t, "p-value", s.PValue, 0.05, 1e-7)
	assert.Within(t, "upper end", s.Upper, 0, 1e-6)
	if _, ok := (volatility.Estimate{Value: 1}).Significance(0.95); ok {
		t.Error("a test without a standard error")
	}
}

func TestSelectionRanksAndListsFailures(t *testing.T) {
	data := volatility.Data{Returns: clustered(t, 2000, 5)}
	candidates := []volatility.Spec{
		usual(volatility.ARCH, dist.StudentT), usual(volatility.GARCH, dist.Normal),
		{Mean: volatility.Mean{Regressors: []string{"absent"}}},
		{Volatility: volatility.Volatility{Arch: 2, Garch: 2}}, {},
	}
	for _, criterion := range []volatility.Criterion{volatility.AIC, volatility.BIC, volatility.HannanQuinn} {
		s := assert.Must(volatility.Select(t.Context(), candidates, data,
			volatility.SelectOptions{Criterion: criterion, Runner: allAtOnce}))
		penalty := map[volatility.Criterion]float64{
			"aic": 2, "bic": math.Log(2000), "hannan_quinn": 2 * math.Log(math.Log(2000)),
		}[criterion]
		want := fit(t, volatility.Spec{}, data.Returns)
		assert.Within(t, string(criterion), criterion.Of(s.Ranked[0]), -2*want.LogLik+5*penalty, 1e-9)
		if len(s.Ranked) != 4 || len(s.Failed) != 1 || s.Failed[0].Reason.Field != "data.regressors" ||
			!slices.Equal(s.Ranked[0].Params, want.Params) {
			t.Errorf("%s: ranked %d, failed %+v, best %+v", criterion, len(s.Ranked), s.Failed, s.Ranked[0].Spec)
		}
	}
	_, err := volatility.Select(t.Context(), candidates, volatility.Data{Returns: make([]float64, 300)},
		volatility.SelectOptions{})
	refused(t, err, fault.ConstantSeries, "data.returns", "constant")
}

func TestSimulationDependsOnTheSeedAlone(t *testing.T) {
	m := fit(t, usual(volatility.GJR, dist.StudentT), clustered(t, 500, 6))
	options := volatility.ForecastOptions{Horizon: 4, Paths: 50_000, Seed: 1, Bands: []float64{0.01, 0.5}}
	want := assert.Must(m.Forecast(t.Context(), options))
	first := want.Steps[0]
	assert.Relative(t, "1% band", first.Bands[0].Return,
		first.Mean+math.Sqrt(first.Variance)*assert.Must(m.Innovation()).Quantile(0.01), 0.04)
	options.Runner = allAtOnce
	if got := assert.Must(m.Forecast(t.Context(), options)); !reflect.DeepEqual(got, want) {
		t.Errorf("in parallel %v, in turn %v", got, want)
	}
	options.Seed++
	if got := assert.Must(m.Forecast(t.Context(), options)); reflect.DeepEqual(got.Steps[3].Bands,
		want.Steps[3].Bands) {
		t.Error("another seed gives the same bands")
	}
}

func TestNewsImpact(t *testing.T) {
	gjr := usual(volatility.GJR, dist.Normal,
		values("mu", 0.0, "omega", 0.4, "alpha1", 0.05, "gamma1", 0.1, "beta1", 0.8)...)
	curve, level, err := assert.Must(volatility.Define(gjr, 0)).NewsImpact([]float64{-2, 0, 2})
	assert.NoError(t, err)
	assert.Within(t, "level", level, 4, 1e-12)
	for i, want := range []volatility.Impact{
		{Shock: -4, Variance: 3.6 + 0.15*16},
		{Variance: 3.6},
		{Shock: 4, Variance: 3.6 + 0.05*16},
	} {
		assert.Within(t, "shock", curve[i].Shock, want.Shock, 1e-12)
		assert.Within(t, "variance", curve[i].Variance, want.Variance, 1e-12)
	}
}
