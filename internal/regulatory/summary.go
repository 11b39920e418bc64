package regulatory

import (
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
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
	Failed   []Failed `json:"failed"`
	Zones    Zones    `json:"zones"`
	Findings int      `json:"findings"`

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
	Days       int                    `json:"days"`
	Assets     int                    `json:"assets"`
	Units      valueatrisk.Units      `json:"units"`
	ReturnType valueatrisk.ReturnType `json:"return_type"`
	Digest     string                 `json:"sha256"`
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

// Join is Sum for the result of every portfolio, as Tally takes them.
func (p *Plan) Join(models []*Model, results Results) (*Summary, error) {
	all, err := p.Tally(Chunk{To: len(p.books)}, results)
	if err != nil {
		return nil, err
	}
	return p.Sum(models, []*Tally{all})
}

// Sum takes the tallies of chunks that cover the portfolios, in order.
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
		s.Zones = Zones{s.Zones.Green + t.Zones.Green, s.Zones.Yellow + t.Zones.Yellow, s.Zones.Red + t.Zones.Red}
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

func (p *Plan) newSummary(models []*Model) *Summary {
	s := &Summary{
		Status:     Complete,
		AsOf:       p.asOf,
		Date:       p.Date(),
		Portfolios: len(p.books),
		Failed:     []Failed{},
		Settings:   p.settings,
		Data: DataSummary{
			Period{p.Dates[0], p.Date()},
			len(p.Dates),
			len(p.Assets),
			p.Units,
			p.ReturnType,
			digest(p.Data),
		},
		Warnings: slices.Clone(p.warnings),
		Kernel:   kernel.Active().String(),
	}
	for _, m := range models {
		summary := ModelSummary{Through: m.Through, Assets: len(m.assets()), Failure: m.Failure, Digest: digest(m)}
		summary.Description, summary.Converged = m.describe()
		s.Models = append(s.Models, summary)
		if m.Failure != nil {
			s.Warnings = append(s.Warnings, fault.Warnf(FailedRefit, "the model could not be fitted as of %s, "+
				"so its days have no recomputed model VaR: %s", m.Through, m.Failure.Message))
		} else if !summary.Converged && m.Through < s.Date {
			s.Warnings = append(s.Warnings, fault.Warnf(FailedRefit,
				"the fit as of %s did not converge, and its best parameters were used", m.Through))
		}
	}
	s.Warnings = append(s.Warnings, models[len(models)-1].warnings()...)
	return s
}

func (m *Model) describe() (description string, converged bool) {
	switch {
	case m.Joint != nil:
		c, own := m.Joint.Spec.Covariance, m.Joint.Margins[0].Spec
		description = string(c.Type)
		if c.Distribution != nil {
			description += " with " + c.Distribution.Name + " errors"
		}
		if len(m.Joint.Spec.Margins) > 0 {
			return description + ", on margins of several kinds", m.Joint.Converged
		}
		return fmt.Sprintf("%s, on %s margins with a %s mean",
			description, own.Volatility.Type, m.Joint.Spec.Mean.Type), m.Joint.Converged
	case m.Single != nil:
		own := m.Single.Spec
		return fmt.Sprintf("%s with %s errors and a %s mean",
			own.Volatility.Type, own.Distribution.Name, own.Mean.Type), m.Single.Converged
	}
	return "", false
}

func (m *Model) warnings() []fault.Warning {
	if m.Joint == nil {
		return m.Single.Warnings
	}
	if !m.holdsMatrix() || m.Joint.Spec.Covariance.Type == covariance.CCC {
		return m.Joint.Warnings
	}
	return append(slices.Clone(m.Joint.Warnings), fault.Warnf(covariance.HeldMatrix,
		"above 50 assets, simulated paths keep the next day's correlations (in a model of covariances, "+
			"its covariances)"))
}
