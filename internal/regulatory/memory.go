package regulatory

import "github.com/riskd/riskd/internal/platform/memory"

// Need estimates the memory of a batch beside that of its fits: the plan, the models, the paths and
// the forecasts that chunks share, and the results of one chunk.
func (p *Plan) Need() memory.Need {
	const perValue, perEntry, perPosition, perBook, perResult, perHolding = 32, 32, 250, 1 << 10, 160 << 10, 1 << 10
	var positions, chunk int64
	for _, c := range p.Chunks() {
		var held int64
		for _, b := range p.books[c.From:c.To] {
			held += int64(len(b.holdings))
		}
		positions = positions + held
		chunk = max(chunk, perResult*int64(c.To-c.From)+perHolding*held)
	}
	assets := int64(len(p.Assets))
	paths := int64(p.settings.Paths)
	plan := perValue*assets*int64(len(p.Dates)) + perPosition*positions + perBook*int64(len(p.books))
	models := int64(len(p.fits)) * assets * (perEntry*assets + 4<<10)
	market := 8*lanes*int64(len(p.pairs.pairs)) + 8*paths*int64(len(p.pairs.held)*p.pathDays()/baseDays)
	return memory.Need{Shared: plan + models + market, Part: chunk + 64*paths}
}

// Fitted returns what the largest of a batch's fits has: its assets and its days.
func (p *Plan) Fitted() (assets []string, days int) { return p.modelled, len(p.Dates) }
