package regulatory

import (
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Status says whether every portfolio has its figures.
type Status string

// The statuses.
const (
	Complete Status = "complete"
	// Incomplete: one portfolio or more has failed.
	Incomplete Status = "incomplete"
)

// Summary describes a whole batch. It has no total, as portfolios may overlap and VaRs do not add.
type Summary struct {
	Status Status `json:"status"`
	AsOf   string `json:"as_of"`
	// Date is the day of the figures: the last trading day up to AsOf.
	Date       string `json:"date"`
	Portfolios int    `json:"portfolios"`
	// Failed lists every portfolio without figures, by name.
	Failed []Failed `json:"failed"`
	Zones  Zones    `json:"zones"`
	// Findings counts those of all portfolios.
	Findings int `json:"findings"`

	// Settings have every default filled in.
	Settings Settings        `json:"settings"`
	Data     DataSummary     `json:"data"`
	Models   []ModelSummary  `json:"models"`
	Warnings []fault.Warning `json:"warnings,omitempty"`

	// PortfoliosDigest is the SHA-256 of the portfolios as they were understood, whatever their order.
	PortfoliosDigest string `json:"portfolios_sha256"`
	// Digest is the SHA-256 of the digests of all results, by name.
	Digest string `json:"digest"`
	// Kernel names the vector instructions of the machine that made the summary.
	Kernel string `json:"kernel"`
}

// Failed is a portfolio without figures.
type Failed struct {
	Name string `json:"name"`
	Failure
}

// Zones counts portfolios by the verdict of their backtest.
type Zones struct {
	Green  int `json:"green"`
	Yellow int `json:"yellow"`
	Red    int `json:"red"`
}

// DataSummary describes the returns up to the as-of date. Digest is their SHA-256.
type DataSummary struct {
	Period
	Days       int               `json:"days"`
	Assets     int               `json:"assets"`
	Units      market.Units      `json:"units"`
	ReturnType market.ReturnType `json:"return_type"`
	Digest     string            `json:"sha256"`
}

// ModelSummary describes one of the Fits. Digest is the SHA-256 of the Model.
type ModelSummary struct {
	Through     string   `json:"through"`
	Description string   `json:"description,omitzero"`
	Assets      int      `json:"assets"`
	Converged   bool     `json:"converged"`
	Failure     *Failure `json:"failure,omitzero"`
	Digest      string   `json:"sha256"`
}

// Join returns the summary of the results of all portfolios. It is Tally and Sum in one.
func (p *Plan) Join(models []*Model, results Results) (*Summary, error) {
	all, err := p.Tally(Chunk{To: len(p.books)}, results)
	if err != nil {
		return nil, err
	}
	return p.Sum(models, []*Tally{all})
}

// Sum returns the summary of the tallies of chunks that cover the portfolios, in order.
func (p *Plan) Sum(models []*Model, tallies []*Tally) (*Summary, error) {
	if err := p.checkModels(models); err != nil {
		return nil, err
	}
	s := p.newSummary(models)
	var portfolios, results []string
	for _, t := range tallies {
		if t.From != len(results) {
			return nil, fmt.Errorf("regulatory: the tally of %v follows that of %d portfolios", t.Chunk, len(results))
		}
		portfolios = append(portfolios, t.Portfolios...)
		results = append(results, t.Results...)
		s.Failed = append(s.Failed, t.Failed...)
		s.Zones.Green += t.Zones.Green
		s.Zones.Yellow += t.Zones.Yellow
		s.Zones.Red += t.Zones.Red
		s.Findings += t.Findings
	}
	if len(results) != len(p.books) {
		return nil, fmt.Errorf("regulatory: the tallies cover %d of %d portfolios", len(results), len(p.books))
	}
	if len(s.Failed) > 0 {
		s.Status = Incomplete
	}
	s.PortfoliosDigest = digest(portfolios)
	s.Digest = digest(results)
	return s, nil
}

// newSummary returns what can be said of a batch without its results.
func (p *Plan) newSummary(models []*Model) *Summary {
	s := &Summary{
		Status:     Complete,
		AsOf:       p.asOf,
		Date:       p.Date(),
		Portfolios: len(p.books),
		Failed:     []Failed{},
		Settings:   p.settings,
		Data: DataSummary{
			Period:     Period{From: p.Dates[0], To: p.Date()},
			Days:       len(p.Dates),
			Assets:     len(p.Assets),
			Units:      p.Units,
			ReturnType: p.ReturnType,
			Digest:     digest(p.Data),
		},
		Kernel: kernel.Active().String(),
	}
	warnings := slices.Clone(p.warnings)
	for _, m := range models {
		fitted := m.Fitted()
		s.Models = append(s.Models, ModelSummary{
			Through:     m.Through,
			Description: m.describe(),
			Assets:      len(fitted.Assets()),
			Converged:   fitted.Converged(),
			Failure:     m.Failure,
			Digest:      digest(m),
		})
		if m.Failure != nil {
			warnings.add(FailedRefit, "the model could not be fitted as of %s, "+
				"so its days have no recomputed model VaR: %s", m.Through, m.Failure.Message)
		} else if !fitted.Converged() && m.Through < s.Date {
			warnings.add(FailedRefit, "the fit as of %s did not converge, and its best parameters were used", m.Through)
		}
	}
	today := models[len(models)-1].Fitted()
	warnings = append(warnings, today.Warnings()...)
	if scenario.HoldsMatrix(len(today.Assets())) && !today.Spec().General().Traits().Constant {
		warnings.add(covariance.HeldMatrix, "above 50 assets, simulated paths keep the next day's correlations "+
			"(in a model of covariances, its covariances)")
	}
	s.Warnings = warnings
	return s
}

// describe names the kind of a model in a few words, or in none after a Failure.
func (m *Model) describe() string {
	if m.Failure != nil {
		return ""
	}
	if m.Joint == nil {
		spec := m.Single.Spec
		return fmt.Sprintf("%s with %s errors and a %s mean",
			spec.Volatility.Type, spec.Distribution.Name, spec.Mean.Type)
	}
	spec := m.Joint.Spec
	kind := string(spec.Covariance.Type)
	if spec.Covariance.Distribution != nil {
		kind += " with " + spec.Covariance.Distribution.Name + " errors"
	}
	if len(spec.Margins) > 0 {
		return kind + ", on margins of several kinds"
	}
	margins := m.Joint.Margins[0].Spec.Volatility.Type
	return fmt.Sprintf("%s, on %s margins with a %s mean", kind, margins, spec.Mean.Type)
}
