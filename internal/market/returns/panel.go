package returns

import (
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Panel is one or more series on the same dates.
type Panel struct {
	// Series share one list of Dates. The first carries the regressors of all.
	Series []*Series
	// Alignment is nil for one series.
	Alignment *Alignment
	// Warnings concern the series together. Each has its own as well.
	Warnings []fault.Warning
	// Datasets are those that gave the data.
	Datasets []DatasetUse
}

// Alone returns the panel of one series.
func Alone(s *Series) *Panel { return &Panel{Series: []*Series{s}} }

// Rows counts the returns of each series.
func (p *Panel) Rows() int { return len(p.Series[0].Returns) }

// Names returns those of the series.
func (p *Panel) Names() []string {
	names := make([]string, len(p.Series))
	for i, s := range p.Series {
		names[i] = s.Summary.Name
	}
	return names
}

// Joint returns the panel as a covariance model takes it.
func (p *Panel) Joint() covariance.Data {
	data := covariance.Data{
		Assets:     p.Names(),
		Returns:    make([][]float64, len(p.Series)),
		Regressors: p.Series[0].Regressors,
	}
	for i, s := range p.Series {
		data.Returns[i] = s.Returns
	}
	return data
}

// Account is all of a panel but its values and dates. Its JSON is stored with a model.
type Account struct {
	Rows     int      `json:"rows"`
	Summary  Summary  `json:"summary"`
	Calendar Calendar `json:"calendar,omitzero"`
	// Warnings has one entry a code for several series, however many it concerns.
	Warnings []fault.Warning `json:"warnings,omitzero"`
	// Members and Alignment are nil for one series.
	Members   []Member   `json:"members,omitzero"`
	Alignment *Alignment `json:"alignment,omitzero"`
}

// Member is the account of one of several series.
type Member struct {
	Summary  Summary         `json:"summary"`
	Warnings []fault.Warning `json:"warnings,omitzero"`
}

// Summaries returns that of each series.
func (a Account) Summaries() []Summary {
	if a.Members == nil {
		return []Summary{a.Summary}
	}
	all := make([]Summary, len(a.Members))
	for i, m := range a.Members {
		all[i] = m.Summary
	}
	return all
}

// Account describes the panel.
func (p *Panel) Account() Account {
	first := p.Series[0]
	a := Account{Rows: p.Rows(), Summary: first.Summary, Calendar: first.Calendar, Warnings: first.Warnings}
	a.Summary.Datasets = p.Datasets
	if len(p.Series) == 1 {
		return a
	}
	a.Alignment = p.Alignment
	a.Warnings = slices.Concat(p.Warnings, p.gatherWarnings())
	// The summary of several series starts from that of the first.
	all := &a.Summary
	all.Name = ""
	all.LastPrice = nil
	all.Filled = 0
	all.Regressors = first.regressorNames()
	all.Sha256 = p.hash()
	for i, s := range p.Series {
		if i == 0 {
			s = s.WithRegressors(nil) // They belong to the panel, and not to a member.
		}
		if s.Summary.Holds == market.Prices {
			all.Holds = market.Prices
		}
		all.Dropped = max(all.Dropped, s.Summary.Dropped)
		all.Filled += s.Summary.Filled
		a.Members = append(a.Members, Member{s.Summary, s.Warnings})
	}
	return a
}

// gatherWarnings gives the first warning of each code, and names the other series that have one.
func (p *Panel) gatherWarnings() (gathered []fault.Warning) {
	affected := make(map[fault.Code][]string)
	for _, s := range p.Series {
		for _, w := range s.Warnings {
			names := affected[w.Code]
			if len(names) == 0 {
				gathered = append(gathered, fault.Warnf(w.Code, "%s: %s", s.Summary.Name, w.Message))
			}
			if len(names) == 0 || names[len(names)-1] != s.Summary.Name {
				affected[w.Code] = append(names, s.Summary.Name)
			}
		}
	}
	for i, w := range gathered {
		if others := affected[w.Code][1:]; len(others) > 0 {
			gathered[i].Message += fmt.Sprintf(". Likewise %s", faults.List(others))
		}
	}
	return gathered
}
