package backtest

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"github.com/riskd/riskd/pkg/fault"
)

// Chunk is a piece of a Plan's work: the days from From up to To. It survives JSON.
type Chunk struct {
	// From is included and To is not. Both count from 0.
	From int `json:"from"`
	To   int `json:"to"`
	// Carry is set in the chunks of Pending. It is the day of the refit whose parameters they use.
	Carry *int `json:"carry,omitzero"`
}

// Part is what a Chunk gave. It survives JSON exactly, and is meant only for Pending and Join.
type Part struct{ content partContent }

// partContent is the JSON of a Part. Jobs store it, so later releases must go on reading these members.
type partContent struct {
	Chunk Chunk `json:"chunk"`
	// Waiting counts the first days, whose refits failed so that they need an earlier chunk's.
	Waiting int `json:"waiting"`
	// LastGood is the day of the last refit that succeeded, or −1.
	LastGood int `json:"last_good"`
	// Series has the days after those that wait, without their outcomes.
	Series Series `json:"series"`
	// Failures lack their To and Carried, which only Join can tell.
	Failures []FailedRefit     `json:"failures"`
	Gaps     []Gap             `json:"gaps"`
	Warnings []ForecastWarning `json:"warnings"`
}

// MarshalJSON writes a form that only the same build is sure to read.
func (p Part) MarshalJSON() ([]byte, error) { return json.Marshal(p.content) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (p *Part) UnmarshalJSON(text []byte) error {
	*p = Part{}
	return json.Unmarshal(text, &p.content)
}

// Chunks splits the days into pieces whose Cost is from size to about twice that, or if that is
// more, one day's or half a second. A size of 0 means one second. No figure depends on the split.
func (p *Plan) Chunks(size time.Duration) (chunks []Chunk) {
	size = cmp.Or(size, time.Second)
	from := 0
	cost := time.Duration(0)
	for day := range p.days {
		cost += p.costOf(day)
		// A chunk that begins with a chain repeats no fit, so wait a while for one.
		next := day + 1
		start := p.chainStart(p.config.refitOf(next))
		repeated := time.Duration((next-start)/p.config.RefitEvery) * p.costs[day/blockDays].fit
		isFull := cost >= size && start == next
		isOverdue := cost/2 >= size && cost/2 >= repeated
		if next == p.days || isFull || isOverdue {
			chunks = append(chunks, Chunk{From: from, To: next})
			from, cost = next, 0
		}
	}
	return chunks
}

// chainStart returns the cold refit that begins the chain of the given one. That may be itself.
func (p *Plan) chainStart(refit int) int {
	earlierRefits := refit / p.config.RefitEvery % p.chainLength
	return refit - earlierRefits*p.config.RefitEvery
}

// Pending takes the parts of all of Chunks, in any order, and returns the work that they leave:
// the days that must carry parameters from an earlier chunk because their own refits failed.
// There is seldom any. Parts of these chunks may be among those given, and leave nothing.
func (p *Plan) Pending(parts []*Part) (chunks []Chunk) {
	lastGood, carriedFrom := -1, -1
	for _, part := range inOrder(parts) {
		c := part.Chunk
		if c.Carry != nil {
			carriedFrom = c.From
			continue
		}
		if part.Waiting > 0 && lastGood >= 0 && carriedFrom != c.From {
			chunks = append(chunks, Chunk{From: c.From, To: c.From + part.Waiting, Carry: new(lastGood)})
		}
		lastGood = max(lastGood, part.LastGood)
	}
	return chunks
}

// inOrder sorts parts by their days, with a carried one before the part that left it, and drops
// nils and repeats.
func inOrder(parts []*Part) (contents []*partContent) {
	for _, part := range parts {
		if part != nil {
			contents = append(contents, &part.content)
		}
	}
	compare := func(a, b *partContent) int {
		x, y := a.Chunk, b.Chunk
		return cmp.Or(x.From-y.From, indicator(x.Carry == nil)-indicator(y.Carry == nil), x.To-y.To)
	}
	slices.SortFunc(contents, compare)
	return slices.CompactFunc(contents, func(a, b *partContent) bool { return compare(a, b) == 0 })
}

// checkChunk refuses days that are not the plan's, and a Carry that is no refit before them.
func (p *Plan) checkChunk(c Chunk) error {
	badDays := c.From < 0 || c.To <= c.From || c.To > p.days
	badCarry := c.Carry != nil &&
		(!p.config.Method.NeedsModel() || *c.Carry < 0 || *c.Carry >= c.From || p.config.refitOf(*c.Carry) != *c.Carry)
	if badDays || badCarry {
		return fault.Errorf(fault.InvalidValue, "chunk", "days %d to %d are no chunk of this plan of %d days",
			c.From, c.To, p.days)
	}
	return nil
}
