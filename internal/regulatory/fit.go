package regulatory

import (
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Model is a fitted model in the form in which a batch stores and hashes it. It survives JSON exactly.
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

// NewModel returns the stored form of a model that has seen the returns up to a date.
func NewModel(fitted model.Model, through string) *Model {
	return &Model{Through: through, Joint: fitted.Joint, Single: fitted.Single, Asset: fitted.Asset}
}

// Fitted returns the model to compute with. It is the zero value after a Failure.
func (m *Model) Fitted() model.Model {
	return model.Model{Joint: m.Joint, Single: m.Single, Asset: m.Asset}
}

// Fits returns the number of models in the batch. The last is today's. The others have seen only
// the days up to an earlier date, and give the recomputed VaR from then on.
func (p *Plan) Fits() int { return len(p.fitRows) }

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
	if i < 0 || i >= p.Fits() {
		return nil, fmt.Errorf("regulatory: there is no fit %d of %d", i, p.Fits())
	}
	row := p.fitRows[i]
	fitted, err := p.fitThrough(ctx, row, run)
	if err == nil {
		return NewModel(fitted, p.Dates[row]), nil
	}
	failure := FailureOf(err)
	if failure == nil || row == p.today() {
		return nil, err
	}
	return &Model{Through: p.Dates[row], Failure: failure}, nil
}

// fitThrough returns a model that has seen the returns up to a row and no later one. That is the given model
// rolled forward, if it is old enough, and else a fit to the assets that have varied by then.
func (p *Plan) fitThrough(ctx context.Context, row int, run volatility.Runner) (model.Model, error) {
	if p.given != nil && p.given.Through <= p.Dates[row] {
		given := p.given.Fitted()
		seen := countUpTo(p.Dates, p.given.Through)
		if seen == row+1 {
			return given, nil
		}
		return given.Advance(ctx, p.rows(given.Assets(), seen, row+1), run)
	}
	assets := slices.DeleteFunc(slices.Clone(p.modelled), func(name string) bool {
		return isConstant(p.Returns[p.columnOf[name]][:row+1])
	})
	options := model.FitOptions{Inference: volatility.NoInference, Runner: run}
	return model.SpecFor(assets, p.spec).Fit(ctx, p.rows(assets, 0, row+1), options)
}

// chooseAssets settles which assets are modelled, and checks the spec or the given model against them.
func (p *Plan) chooseAssets() error {
	if p.given != nil {
		if err := p.adoptModel(); err != nil {
			return err
		}
	}
	p.modelled = slices.DeleteFunc(slices.Clone(p.Assets), func(name string) bool { return p.unusable[name] != "" })
	if len(p.modelled) == 0 {
		return fault.Errorf(UnusableAsset, "data.series", "no asset can be used: %.100q %s",
			p.Assets[0], p.unusable[p.Assets[0]])
	}
	if p.given != nil {
		return nil
	}
	for i, margin := range p.spec.Margins {
		if !p.hasAsset(margin.Asset) {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf("spec.margins").Entry(i).Member("asset"),
				"the data have no asset %.100q", margin.Asset)
		}
	}
	return model.SpecFor(p.modelled, p.spec).Validate()
}

// adoptModel checks a given model against the data, and takes its spec for the earlier fits.
func (p *Plan) adoptModel() error {
	m := p.given
	switch {
	case (m.Joint == nil) == (m.Single == nil):
		return fault.Errorf(fault.InvalidValue, "model", "it is of neither one asset nor many")
	case m.Through > p.Date():
		return fault.Errorf(LookAhead, "model",
			"it has seen the returns up to %.40s, after the as-of date %s: use an earlier version, or a spec",
			m.Through, p.asOf)
	case !slices.Contains(p.Dates, m.Through):
		return fault.Errorf(fault.InvalidValue, "model",
			"its last day, %.40q, is not among the dates of the data, so it cannot be brought up to date", m.Through)
	}
	inModel := map[string]bool{}
	for _, name := range m.Fitted().Assets() {
		if !p.hasAsset(name) {
			return fault.Errorf(fault.InvalidValue, "data.series", "the model needs the returns of %.100q", name)
		}
		if p.unusable[name] != "" {
			return fault.Errorf(UnusableAsset, "data.series", "the model needs %.100q, which %s",
				name, p.unusable[name])
		}
		inModel[name] = true
	}
	for _, name := range p.Assets {
		if !inModel[name] {
			p.unusable[name] = "is not in the model"
		}
	}
	p.spec = m.Fitted().Spec().General()
	return nil
}

// checkModels refuses models that are not this plan's.
func (p *Plan) checkModels(models []*Model) error {
	if len(models) != p.Fits() {
		return fmt.Errorf("regulatory: the plan has %d fits, and %d models were given", p.Fits(), len(models))
	}
	for i, m := range models {
		date := p.Dates[p.fitRows[i]]
		if m == nil || m.Through != date || m.Fitted().IsZero() != (m.Failure != nil) {
			return fmt.Errorf("regulatory: model %d is not the fit as of %s", i, date)
		}
		if slices.ContainsFunc(m.Fitted().Assets(), func(name string) bool { return !p.hasAsset(name) }) {
			return fmt.Errorf("regulatory: model %d has assets that the data do not", i)
		}
	}
	today := models[len(models)-1].Fitted().Assets()
	if len(today) != len(p.modelled) {
		return fmt.Errorf("regulatory: today's model has %d assets, and the plan %d", len(today), len(p.modelled))
	}
	return nil
}

// Sample returns the returns that one of the plan's fitted models has seen, for storing with it.
func (p *Plan) Sample(m *Model) *returns.Panel {
	seen := countUpTo(p.Dates, m.Through)
	return returns.OfClean(p.rows(m.Fitted().Assets(), 0, seen), p.Dates[:seen], p.Units, p.ReturnType)
}
