package regulatory

import (
	"fmt"
	"iter"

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

// Tally takes the result of each of a chunk's portfolios once, in any order, with or without its History.
// It keeps none of them.
func (p *Plan) Tally(chunk Chunk, results Results) (*Tally, error) {
	books, err := p.booksOf(chunk)
	if err != nil {
		return nil, err
	}
	t := &Tally{Chunk: chunk, Results: make([]string, len(books))}
	places := make(map[string]int, len(books))
	failures := make([]*Failure, len(books))
	for i, b := range books {
		places[b.Name] = i
		understood := b.Portfolio
		understood.Positions = b.holdings
		t.Portfolios = append(t.Portfolios, digest(understood))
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
	for i, b := range books {
		if t.Results[i] == "" {
			return nil, fmt.Errorf("regulatory: the result of %q is missing", b.Name)
		}
		if failures[i] != nil {
			t.Failed = append(t.Failed, Failed{Name: b.Name, Failure: *failures[i]})
		}
	}
	return t, nil
}

// count adds the findings and the zone of one portfolio.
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
