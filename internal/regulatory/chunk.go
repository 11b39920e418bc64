package regulatory

import "fmt"

// Chunk is the portfolios from From up to To, in the order of their names.
type Chunk struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Chunks splits the portfolios into pieces of about half a second's work, and of 500 portfolios at most, so that
// workers finish close together. No figure depends on the split.
func (p *Plan) Chunks() (chunks []Chunk) {
	const mostPortfolios, enoughMultiplications = 500, 6e8
	scenarios := p.settings.Paths + 2*len(p.Dates)
	var chunk Chunk
	multiplications := 0
	for _, b := range p.books {
		assets := len(b.exposure.Factors)
		perScenario := 2*len(b.holdings) + 20*len(b.classes) + 20
		multiplications += perScenario*scenarios + assets*assets*Year
		chunk.To++
		isFull := multiplications >= enoughMultiplications || chunk.To-chunk.From == mostPortfolios
		if isFull || chunk.To == len(p.books) {
			chunks = append(chunks, chunk)
			chunk.From = chunk.To
			multiplications = 0
		}
	}
	return chunks
}

// booksOf refuses a chunk that is not within the portfolios.
func (p *Plan) booksOf(chunk Chunk) ([]*book, error) {
	if chunk.From < 0 || chunk.From > chunk.To || chunk.To > len(p.books) {
		return nil, fmt.Errorf("regulatory: %v is no chunk of %d portfolios", chunk, len(p.books))
	}
	return p.books[chunk.From:chunk.To], nil
}

// Names returns those of a chunk's portfolios, so that their histories can be loaded.
func (p *Plan) Names(chunk Chunk) (names []string) {
	for i := max(chunk.From, 0); i < min(chunk.To, len(p.books)); i++ {
		names = append(names, p.books[i].Name)
	}
	return names
}
