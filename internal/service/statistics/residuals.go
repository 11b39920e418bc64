package statistics

import (
	"cmp"
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// DiagnoseModel tests a stored model's standardized residuals.
func (s *Service) DiagnoseModel(
	ctx context.Context, ref string, params contract.DiagnoseModelParams,
) (reply contract.Diagnostics, took time.Duration, err error) {
	options, err := readTestOptions(params)
	if err != nil {
		return reply, 0, err
	}
	m, err := s.models.Load(ctx, ref)
	if err != nil {
		return reply, 0, err
	}
	places := []int{0}
	if m.Joint != nil {
		_, places, err = m.ChooseAssets(params.Assets)
	} else {
		err = request.RefuseAny(request.NeedsSeveral, request.Given("assets", params.Assets != nil))
	}
	if err := cmp.Or(err, options.checkReplySize(len(places))); err != nil {
		return reply, 0, err
	}
	plan := models.Plan[contract.Diagnostics]{Task: options.task(len(places), m.Data.Rows), NeedsSample: true}
	plan.Cost += m.Fit().FilterCost()
	plan.Need = plan.Need.Plus(m.FilterNeed())
	plan.Run = func(ctx context.Context, sample *returns.Panel, run volatility.Runner) (contract.Diagnostics, error) {
		if m.Joint != nil {
			return testJoint(ctx, m.Joint, sample, places, options, run)
		}
		return testSingle(ctx, m.Single, sample.Series[0], options)
	}
	reply, took, err = models.Compute(ctx, s.models, m, plan)
	reply.Model = m.Reply.Identity
	reply.Warnings = m.Warnings(reply.Warnings...)
	return reply, took, err
}

// residuals are what a model leaves of one series.
type residuals struct {
	days *volatility.Series
	// innovation gives the distribution that they are held against.
	innovation func() (dist.Distribution, error)
	// probabilities has each one's place in its own day's distribution, or is nil if all days have the same.
	probabilities []float64
	// armaTerms each cost the Ljung-Box test a degree of freedom.
	armaTerms int
}

// testSingle tests the residuals of a model of one series.
func testSingle(
	ctx context.Context, m *volatility.Model, sample *returns.Series, options testOptions,
) (contract.Diagnostics, error) {
	days, err := m.Filter(ctx, sample.Data)
	if err != nil {
		return contract.Diagnostics{}, err
	}
	r := residuals{days: days, innovation: m.Innovation, armaTerms: estimatedARMATerms(m)}
	if days.Regimes != nil {
		for t, z := range days.Standardized {
			mixture, err := m.InnovationOn(days, t)
			if err != nil {
				return contract.Diagnostics{}, err
			}
			r.probabilities = append(r.probabilities, mixture.CDF(z))
		}
	}
	tested, err := r.test(ctx, sample, options)
	return contract.Diagnostics{Series: []contract.SeriesDiagnostics{tested}, Warnings: tested.Warnings}, err
}

// testJoint tests the residuals of the assets at some places of a model of several.
func testJoint(
	ctx context.Context, m *covariance.Model, sample *returns.Panel, places []int,
	options testOptions, run volatility.Runner,
) (contract.Diagnostics, error) {
	all, err := m.Filter(ctx, sample.Joint(), covariance.FilterOptions{Runner: run})
	if err != nil {
		return contract.Diagnostics{}, err
	}
	reply := contract.Diagnostics{Series: make([]contract.SeriesDiagnostics, len(places)), Warnings: all.Warnings}
	err = run(ctx, len(places), func(ctx context.Context, k int) (err error) {
		i := places[k]
		r := residuals{days: &all.Assets[i], innovation: m.Margins[i].Innovation}
		r.armaTerms = estimatedARMATerms(m.Margins[i]) + all.First // Under vector_ar an asset's own lags count too.
		if m.Spec.Traits().ModelsVariances {
			r.innovation = m.Innovation
		}
		reply.Series[k], err = r.test(ctx, sample.Series[i], options)
		return err
	})
	return reply, err
}

func estimatedARMATerms(m *volatility.Model) (count int) {
	if mean := m.Spec.Mean; mean.Type == volatility.ARMA {
		for _, p := range m.Params[1 : 1+mean.AR+mean.MA] { // They follow mu.
			if p.Status != volatility.Fixed {
				count++
			}
		}
	}
	return count
}

// test runs the tests of any series, and those of how well the distribution fits.
func (r residuals) test(
	ctx context.Context, sample *returns.Series, options testOptions,
) (reply contract.SeriesDiagnostics, err error) {
	z, err := r.innovation()
	if err != nil {
		return reply, err
	}
	options.Fit = &diagnostics.Fit{
		Shocks:        r.days.Residuals,
		CDF:           z.CDF,
		Probabilities: r.probabilities,
		ARMATerms:     r.armaTerms,
	}
	if reply, err = runTests(ctx, sample, r.days.Standardized, options); err != nil {
		return reply, err
	}
	reply.QuantilePlot = quantilePlot(r.days.Standardized, r.probabilities, z)
	return reply, nil
}
