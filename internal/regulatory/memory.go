package regulatory

import "github.com/riskd/riskd/pkg/volatility"

// Memory estimates that of a batch, beside that of its fits. The plan, the models and the Market are shared,
// and a part is the results of one chunk.
func (p *Plan) Memory() volatility.Memory {
	const perValue, perPosition, perBook = 40, 250, 1 << 10       // of the plan
	const perMatrixEntry, perMargin = 32, 4 << 10                 // of a model
	const perResult, perHolding, perPath = 160 << 10, 1 << 10, 64 // of a chunk
	var positions, largestChunk int
	for _, chunk := range p.Chunks() {
		held := 0
		for _, b := range p.books[chunk.From:chunk.To] {
			held += len(b.holdings)
		}
		positions += held
		largestChunk = max(largestChunk, perResult*(chunk.To-chunk.From)+perHolding*held)
	}
	assets := int64(len(p.Assets))
	paths := int64(p.settings.Paths)
	plan := perValue*assets*int64(len(p.Dates)) + perPosition*int64(positions) + perBook*int64(len(p.books))
	models := int64(p.Fits()) * assets * (perMatrixEntry*assets + perMargin)
	market := p.pairs.Bytes() + 8*paths*int64(len(p.pairs.Held)*len(p.pathLayout().Horizons))
	return volatility.Memory{Shared: plan + models + market, Part: int64(largestChunk) + perPath*paths}
}

// LargestFit returns the assets and the days of today's fit.
func (p *Plan) LargestFit() (assets []string, days int) { return p.modelled, len(p.Dates) }
