package regulatory

import (
	"fmt"
	"iter"
	"slices"

	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/pkg/backtest"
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

// Results is a stream of results, such as from storage. It ends at its first error.
type Results = iter.Seq2[*Result, error]

// Stream returns the results of a slice, as often as it is ranged over.
func Stream(results []*Result) Results {
	return func(yield func(*Result, error) bool) {
		for _, r := range results {
			if !yield(r, nil) {
				return
			}
		}
	}
}

// Join takes the result of every portfolio once, in any order, with or without its History. It keeps none.
func (p *Plan) Join(models []*Model, results Results) (*Summary, error) {
	if err := p.checkModels(models); err != nil {
		return nil, err
	}
	s := p.newSummary(models)
	places := make(map[string]int, len(p.books))
	for i, b := range p.books {
		places[b.Name] = i
	}
	digests, failures := make([]string, len(p.books)), make([]*Failure, len(p.books))
	for r, err := range results {
		if err != nil {
			return nil, err
		}
		i, planned := places[r.Name]
		if !planned || digests[i] != "" || (r.Report == nil) == (r.Failure == nil) {
			return nil, fmt.Errorf("regulatory: the result of %q is unplanned, repeated or damaged", r.Name)
		}
		if digests[i], failures[i] = r.Digest, r.Failure; r.Report != nil {
			s.count(r.Report)
		}
	}
	if i := slices.Index(digests, ""); i >= 0 {
		return nil, fmt.Errorf("regulatory: the result of %q is missing", p.books[i].Name)
	}
	for i, failure := range failures {
		if failure != nil {
			s.Status, s.Failed = Incomplete, append(s.Failed, Failed{p.books[i].Name, *failure})
		}
	}
	s.Digest = digest(digests)
	return s, nil
}

func (s *Summary) count(r *Report) {
	s.Findings += len(r.Findings)
	switch r.Backtest.Zone {
	case backtest.Green:
		s.Zones.Green++
	case backtest.Yellow:
		s.Zones.Yellow++
	default:
		s.Zones.Red++
	}
}

func (p *Plan) newSummary(models []*Model) *Summary {
	s := &Summary{
		Status: Complete, AsOf: p.asOf, Date: p.Date(), Portfolios: len(p.books), Failed: []Failed{}, Settings: p.settings,
		Data:     DataSummary{Period{p.Dates[0], p.Date()}, len(p.Dates), len(p.Assets), p.Units, p.ReturnType, digest(p.Data)},
		Warnings: slices.Clone(p.warnings), Kernel: kernel.Active().String(),
	}
	digests := make([]string, len(p.books))
	for i, b := range p.books {
		understood := b.Portfolio
		understood.Positions = b.holdings
		digests[i] = digest(understood)
	}
	s.PortfoliosDigest = digest(digests)
	for _, m := range models {
		summary := ModelSummary{Through: m.Through, Assets: len(m.assets()), Failure: m.Failure, Digest: digest(m)}
		summary.Description, summary.Converged = m.describe()
		if s.Models = append(s.Models, summary); m.Failure != nil {
			s.Warnings = append(s.Warnings, fault.Warnf(FailedRefit, "the model could not be fitted as of %s, "+
				"so its days have no recomputed model VaR: %s", m.Through, m.Failure.Message))
		} else if !summary.Converged && m.Through < s.Date {
			s.Warnings = append(s.Warnings, fault.Warnf(FailedRefit, "the fit as of %s did not converge, and its best parameters were used", m.Through))
		}
	}
	s.Warnings = append(s.Warnings, models[len(models)-1].warnings()...)
	return s
}

func (m *Model) describe() (description string, converged bool) {
	switch {
	case m.Joint != nil:
		c, own := m.Joint.Spec.Covariance, m.Joint.Margins[0].Spec
		if description = string(c.Type); c.Distribution != nil {
			description += " with " + c.Distribution.Name + " errors"
		}
		if len(m.Joint.Spec.Margins) > 0 {
			return description + ", on margins of several kinds", m.Joint.Converged
		}
		return fmt.Sprintf("%s, on %s margins with a %s mean", description, own.Variance.Type, m.Joint.Spec.Mean.Type), m.Joint.Converged
	case m.Single != nil:
		own := m.Single.Spec
		return fmt.Sprintf("%s with %s errors and a %s mean", own.Variance.Type, own.Distribution.Name, own.Mean.Type), m.Single.Converged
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
		"above 50 assets, simulated paths keep the next day's correlations (in a model of covariances, its covariances)"))
}
