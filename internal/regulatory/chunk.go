package regulatory

import (
	"fmt"
)

// Chunk is the portfolios from From up to To, in the order of their names.
type Chunk struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Chunks splits the portfolios into pieces of about half a second's work, and of 500 portfolios at most, so that
// workers finish close together. No figure depends on the split.
func (p *Plan) Chunks() (chunks []Chunk) {
	const most, enough = 500, 6e8 // portfolios, and multiplications
	from, work := 0, 0
	for i, b := range p.books {
		n := len(b.total.assets)
		work += (2*len(b.holdings)+20*len(b.classes)+20)*(p.settings.Paths+2*len(p.Dates)) + n*n*Year
		if work >= enough || i+1-from == most || i+1 == len(p.books) {
			chunks = append(chunks, Chunk{from, i + 1})
			from = i + 1
			work = 0
		}
	}
	return chunks
}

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
