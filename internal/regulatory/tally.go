package regulatory

import (
	"fmt"
	"iter"
	"slices"

	"github.com/riskd/riskd/pkg/backtest"
)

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

// Tally is all that a Summary needs of a chunk. It survives JSON exactly.
type Tally struct {
	Chunk
	// Portfolios and Results hold the digest of each, by name.
	Portfolios []string `json:"portfolios"`
	Results    []string `json:"results"`
	Failed     []Failed `json:"failed"`
	Zones      Zones    `json:"zones"`
	Findings   int      `json:"findings"`
}

// Tally takes the result of each of a chunk's portfolios once, in any order, with or without its History. It keeps
// none.
func (p *Plan) Tally(chunk Chunk, results Results) (*Tally, error) {
	books, err := p.booksOf(chunk)
	if err != nil {
		return nil, err
	}
	t := &Tally{Chunk: chunk, Results: make([]string, len(books))}
	places := make(map[string]int, len(books))
	failures := make([]*Failure, len(books))
	for i, b := range books {
		understood := b.Portfolio
		understood.Positions = b.holdings
		places[b.Name], t.Portfolios = i, append(t.Portfolios, digest(understood))
	}
	for r, err := range results {
		if err != nil {
			return nil, err
		}
		i, planned := places[r.Name]
		if !planned || t.Results[i] != "" || (r.Report == nil) == (r.Failure == nil) {
			return nil, fmt.Errorf("regulatory: the result of %q is unplanned, repeated or damaged", r.Name)
		}
		t.Results[i], failures[i] = r.Digest, r.Failure
		if r.Report != nil {
			t.count(r.Report)
		}
	}
	if i := slices.Index(t.Results, ""); i >= 0 {
		return nil, fmt.Errorf("regulatory: the result of %q is missing", books[i].Name)
	}
	for i, failure := range failures {
		if failure != nil {
			t.Failed = append(t.Failed, Failed{books[i].Name, *failure})
		}
	}
	return t, nil
}

func (t *Tally) count(r *Report) {
	t.Findings += len(r.Findings)
	switch r.Backtest.Zone {
	case backtest.Green:
		t.Zones.Green++
	case backtest.Yellow:
		t.Zones.Yellow++
	default:
		t.Zones.Red++
	}
}
