package regulatory

import "github.com/riskd/riskd/pkg/fault"

// pairIndex numbers the pairs of assets that some portfolio holds together, each asset with itself
// included. Only their daily covariances are kept.
type pairIndex struct {
	// held are the columns of the assets in any sound portfolio.
	held []int
	// slots has, for each entry of a lower triangle of all columns, its pair's number plus one.
	slots []int32
	pairs [][2]int
}

// slot takes columns with j ≤ i.
func (x *pairIndex) slot(i, j int) int { return int(x.slots[i*(i+1)/2+j]) - 1 }

func (p *Plan) indexPairs() error {
	n := len(p.Assets)
	x := &pairIndex{slots: make([]int32, n*(n+1)/2)}
	for _, b := range p.books {
		x.mark(b.total.assets)
		for _, i := range b.reference.assets {
			x.mark([]int{i})
		}
	}
	for i := range n {
		for j := range i + 1 {
			if at := &x.slots[i*(i+1)/2+j]; *at != 0 {
				x.pairs = append(x.pairs, [2]int{i, j})
				*at = int32(len(x.pairs))
			}
		}
		if x.slot(i, i) >= 0 {
			x.held = append(x.held, i)
		}
	}
	p.pairs = x
	if len(x.pairs) > MaxPairs {
		return fault.Errorf(fault.LimitExceeded, "portfolios",
			"%d pairs of assets are held together, above the limit of %d: split the batch", len(x.pairs), MaxPairs)
	}
	if len(x.held)*p.settings.Paths > MaxScenarios {
		return fault.Errorf(fault.LimitExceeded, "paths", "with %d assets held, the limit is %d paths",
			len(x.held), MaxScenarios/len(x.held))
	}
	return nil
}

func (x *pairIndex) mark(assets []int) {
	for k, i := range assets {
		row := x.slots[i*(i+1)/2:]
		for _, j := range assets[:k+1] {
			row[j] = 1
		}
	}
}
