package regulatory

import (
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Model is a fitted model of one asset or of many. It survives JSON exactly.
type Model struct {
	// Through is the date of the last return that it has seen.
	Through string            `json:"through"`
	Joint   *covariance.Model `json:"joint,omitzero"`
	// Single is the model of Asset, in place of Joint.
	Single *volatility.Model `json:"single,omitzero"`
	Asset  string            `json:"asset,omitzero"`
	// Failure takes the place of both where a fit as of an earlier day was refused.
	Failure *Failure `json:"failure,omitzero"`
}

// Fits returns the number of models in the batch. The last is today's. The others have seen only
// the days up to an earlier date, and give the recomputed VaR from then on.
func (p *Plan) Fits() int { return len(p.fits) }

// CountFits returns the Fits of a request's plan, without the time that its portfolios take.
func CountFits(request Request) (int, error) {
	p, err := planDays(request)
	if err != nil {
		return 0, err
	}
	return p.Fits(), nil
}

// Fit returns model i. If today's is refused, so is the batch.
func (p *Plan) Fit(ctx context.Context, i int, run volatility.Runner) (*Model, error) {
	if i < 0 || i >= len(p.fits) {
		return nil, fmt.Errorf("regulatory: there is no fit %d of %d", i, len(p.fits))
	}
	row := p.fits[i]
	m, err := p.fitThrough(ctx, row, run)
	if failure := failureOf(err); failure != nil && row < p.today() {
		return &Model{Through: p.Dates[row], Failure: failure}, nil
	}
	return m, err
}

func (p *Plan) fitThrough(ctx context.Context, row int, run volatility.Runner) (m *Model, err error) {
	if p.given != nil && p.given.Through <= p.Dates[row] {
		seen, _ := slices.BinarySearch(p.Dates, p.given.Through)
		return p.advance(ctx, p.given, seen+1, row+1, run)
	}
	assets := slices.DeleteFunc(slices.Clone(p.modelled), func(name string) bool {
		return isConstant(p.Returns[p.places[name]][:row+1])
	})
	data := p.rows(assets, 0, row+1)
	m = &Model{Through: p.Dates[row]}
	if len(assets) == 1 {
		m.Asset = assets[0]
		m.Single, err = volatility.Fit(ctx, singleSpec(p.spec, m.Asset), volatility.Data{Returns: data.Returns[0]},
			volatility.FitOptions{Inference: volatility.NoInference})
	} else {
		m.Joint, err = covariance.Fit(ctx, jointSpec(p.spec, assets), data, covariance.FitOptions{
			Inference: volatility.NoInference,
			Runner:    run,
		})
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func singleSpec(spec covariance.Spec, asset string) volatility.Spec {
	if i := slices.IndexFunc(spec.Margins, func(m covariance.Margin) bool { return m.Asset == asset }); i >= 0 {
		return spec.Margins[i].Spec
	}
	return spec.Spec
}

func jointSpec(spec covariance.Spec, assets []string) covariance.Spec {
	spec.Margins = slices.DeleteFunc(slices.Clone(spec.Margins), func(m covariance.Margin) bool {
		return !slices.Contains(assets, m.Asset)
	})
	return spec
}

// adoptModel checks a given model against the data, and takes its spec for the earlier fits.
func (p *Plan) adoptModel() error {
	m := p.given
	if (m.Joint == nil) == (m.Single == nil) {
		return fault.Errorf(fault.InvalidValue, "model", "it is of neither one asset nor many")
	}
	if m.Through > p.Date() {
		return fault.Errorf(LookAhead, "model",
			"it has seen the returns up to %.40s, after the as-of date %s: use an earlier version, or a spec",
			m.Through, p.asOf)
	}
	if _, found := slices.BinarySearch(p.Dates, m.Through); !found {
		return fault.Errorf(fault.InvalidValue, "model",
			"its last day, %.40q, is not among the dates of the data, so it cannot be brought up to date", m.Through)
	}
	inModel := map[string]bool{}
	for _, name := range m.assets() {
		if _, known := p.places[name]; !known {
			return fault.Errorf(fault.InvalidValue, "data.series", "the model needs the returns of %.100q", name)
		}
		inModel[name] = true
		if p.flaws[name] != "" {
			return fault.Errorf(UnusableAsset, "data.series", "the model needs %.100q, which %s", name, p.flaws[name])
		}
	}
	for _, name := range p.Assets {
		if !inModel[name] {
			p.flaws[name] = "is not in the model"
		}
	}
	if m.Joint != nil {
		p.spec = m.Joint.Spec
	} else {
		p.spec = covariance.Spec{Spec: m.Single.Spec}
	}
	return nil
}

func (m *Model) assets() []string {
	switch {
	case m.Joint != nil:
		return m.Joint.Assets
	case m.Single != nil:
		return []string{m.Asset}
	}
	return nil
}

// margins follow assets.
func (m *Model) margins() []*volatility.Model {
	switch {
	case m.Joint != nil:
		return m.Joint.Margins
	case m.Single != nil:
		return []*volatility.Model{m.Single}
	}
	return nil
}

// advance returns the model after the rows from first up to end, with its parameters unchanged.
func (p *panel) advance(ctx context.Context, m *Model, first, end int, run volatility.Runner) (next *Model, err error) {
	if first == end {
		return m, nil
	}
	next = &Model{Through: p.Dates[end-1], Asset: m.Asset}
	if data := p.rows(m.assets(), first, end); m.Joint != nil {
		next.Joint, err = m.Joint.Advance(ctx, data, covariance.AdvanceOptions{Runner: run})
	} else {
		next.Single, err = m.Single.Advance(ctx, volatility.Data{Returns: data.Returns[0]})
	}
	if err != nil {
		return nil, err
	}
	return next, nil
}

// tomorrow returns the next day's means and covariances, in the order of assets.
func (m *Model) tomorrow(ctx context.Context) (covariance.Step, error) {
	if m.Joint != nil {
		f, err := m.Joint.Forecast(ctx, covariance.ForecastOptions{Horizon: 1})
		if err != nil {
			return covariance.Step{}, err
		}
		return f.Steps[0], nil
	}
	f, err := m.Single.Forecast(ctx, volatility.ForecastOptions{Horizon: 1})
	if err != nil {
		return covariance.Step{}, err
	}
	return covariance.Step{Means: []float64{f.Steps[0].Mean}, Covariance: covariance.Matrix{f.Steps[0].Variance}}, nil
}

func (m *Model) innovation() (dist.Distribution, error) {
	if m.Joint != nil {
		return m.Joint.Innovation()
	}
	return m.Single.Innovation()
}

// mostMoving is the most assets whose correlations move along simulated paths, as in package valueatrisk.
const mostMoving = 50

// holdsMatrix says whether simulated paths keep the next day's correlations.
func (m *Model) holdsMatrix() bool { return len(m.assets()) > mostMoving }

// simulate shows visit each step of each block of paths, with a row for each of assets.
func (m *Model) simulate(
	ctx context.Context,
	r PathRange,
	seed uint64,
	days int,
	run volatility.Runner,
	visit func(path, step int, returns [][]float64),
) ([]fault.Warning, error) {
	if m.Joint != nil {
		options := covariance.SimulateOptions{
			Horizon:    days,
			FirstPath:  r.From,
			Paths:      r.To,
			Seed:       seed,
			HoldMatrix: m.holdsMatrix(),
			Runner:     run,
		}
		return m.Joint.Simulate(ctx, options, func(b covariance.Block) { visit(b.FirstPath, b.Step, b.Returns) })
	}
	options := volatility.SimulateOptions{Horizon: days, Paths: r.To, Seed: seed, Runner: run}
	return nil, m.Single.Simulate(ctx, options, func(b volatility.Block) {
		visit(b.FirstPath, b.Step, [][]float64{b.Returns})
	})
}

// checkModels refuses models that are not this plan's.
func (p *Plan) checkModels(models []*Model) error {
	if len(models) != len(p.fits) {
		return fmt.Errorf("regulatory: the plan has %d fits, and %d models were given", len(p.fits), len(models))
	}
	for i, m := range models {
		if m == nil || m.Through != p.Dates[p.fits[i]] || (m.assets() == nil) != (m.Failure != nil) {
			return fmt.Errorf("regulatory: model %d is not the fit as of %s", i, p.Dates[p.fits[i]])
		}
		if slices.ContainsFunc(m.assets(), func(name string) bool { _, known := p.places[name]; return !known }) {
			return fmt.Errorf("regulatory: model %d has assets that the data do not", i)
		}
	}
	if n := len(models[len(models)-1].assets()); n != len(p.modelled) {
		return fmt.Errorf("regulatory: today's model has %d assets, and the plan %d", n, len(p.modelled))
	}
	return nil
}
