// Package export writes a finished regulatory batch for people and for other programs: as JSON, as CSV or
// xlsx in one of several layouts, and as an HTML review of the model.
//
// Each writer reads the results once, in the order given, which may be only some of the batch.
// Whichever they are, the output states the status of the whole batch and names every failed portfolio.
// After an error the output is cut short, and must not be kept.
//
// It may import package regulatory and what lies below that. It computes no figure of a report.
package export

import (
	"fmt"
	"strings"

	"github.com/riskd/riskd/internal/regulatory"
)

const caveat = "These figures follow the published rules as riskd's manual states them. " +
	"No supervisor has approved them, and this file is not ready to file."

// Fact is a line in the description of a batch that workbooks and reviews carry.
type Fact struct{ Name, Value string }

var basisInWords = map[regulatory.Basis]string{
	regulatory.Larger:         "the larger of the model's and the historical figure",
	regulatory.ModelOnly:      "the model's figure alone",
	regulatory.HistoricalOnly: "the historical figure alone",
}

// factsOf describes the method and the inputs of a batch.
func factsOf(s *regulatory.Summary) []Fact {
	var fits []string
	for _, m := range s.Models {
		fits = append(fits, m.Through)
	}
	data := fmt.Sprintf("%d assets, %d days from %s to %s; %s returns in %s units",
		s.Data.Assets, s.Data.Days, s.Data.From, s.Data.To, s.Data.ReturnType, s.Data.Units)
	return []Fact{
		{"As of", s.AsOf},
		{"Data", data},
		{"Model", s.Models[len(s.Models)-1].Description + "; as of " + strings.Join(fits, ", ")},
		{"Basis", "Capital, backtests and limits rest on " + basisInWords[s.Settings.Basis]},
		{"Historical window", fmt.Sprintf("%d days, equally weighted", s.Settings.Window)},
		{"Ten-day VaR", "√10 × the one-day VaR"},
		{"Simulation", fmt.Sprintf("%d paths, seed %d", s.Settings.Paths, s.Settings.Seed)},
		{"SHA-256 of the data", s.Data.Digest},
		{"SHA-256 of the portfolios", s.PortfoliosDigest},
		{"SHA-256 of the results", s.Digest},
	}
}

// statusOf says in a sentence whether any portfolio failed.
func statusOf(s *regulatory.Summary) string {
	if s.Status == regulatory.Complete {
		return fmt.Sprintf("Complete: no portfolio of %d failed", s.Portfolios)
	}
	return fmt.Sprintf("INCOMPLETE: %d of %d portfolios failed", len(s.Failed), s.Portfolios)
}

// explain gives a failure's message, after its field if it has one.
func explain(f regulatory.Failure) string {
	if f.Field == "" {
		return f.Message
	}
	return f.Field + ": " + f.Message
}

// checkHistory refuses a history that is absent or damaged.
func checkHistory(portfolio string, h *regulatory.History) error {
	if h == nil {
		return fmt.Errorf("export: the result of %q came without its history", portfolio)
	}
	return h.Check()
}
