package daily

// Pairs numbers the pairs of factors that some portfolio holds together, each factor with itself included.
// Only their covariances are kept.
type Pairs struct {
	// Held are the factors of any portfolio, in rising order.
	Held []int
	// numbers has, for each entry of a lower triangle of all factors, its pair's number plus one, or else 0.
	numbers []int32
	// pairs has the factors of each number, the larger first.
	pairs [][2]int
}

// NewPairs takes the number of factors, and those that each portfolio holds, in rising order.
func NewPairs(factors int, portfolios [][]int) *Pairs {
	p := &Pairs{numbers: make([]int32, triangle(factors, 0))}
	for _, held := range portfolios {
		for k, i := range held {
			row := p.numbers[triangle(i, 0):]
			for _, j := range held[:k+1] {
				row[j] = 1 // A mark, until the pairs are numbered in order below.
			}
		}
	}
	for i := range factors {
		for j := range i + 1 {
			if p.has(i, j) {
				p.pairs = append(p.pairs, [2]int{i, j})
				p.numbers[triangle(i, j)] = int32(len(p.pairs))
			}
		}
		if p.has(i, i) {
			p.Held = append(p.Held, i)
		}
	}
	return p
}

// Len returns the number of pairs.
func (p *Pairs) Len() int { return len(p.pairs) }

// Bytes returns the memory that Forecasts take for these pairs.
func (p *Pairs) Bytes() int64 { return 8 * MaxDays * int64(p.Len()) }

// number returns that of the pair of factors j ≤ i, or −1 if nobody holds both.
func (p *Pairs) number(i, j int) int { return int(p.numbers[triangle(i, j)]) - 1 }

func (p *Pairs) has(i, j int) bool { return p.number(i, j) >= 0 }

// triangle returns the place of row i and column j ≤ i in a lower triangle that is stored by rows.
func triangle(i, j int) int { return i*(i+1)/2 + j }
