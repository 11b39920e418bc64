package valueatrisk

import (
	"cmp"
	"maps"
	"slices"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/pkg/fault"
)

// UndefinedFigure is a warning: the method gives no stand-alone or incremental figure for some part.
const UndefinedFigure fault.Code = "undefined_figure"

// part is one holding, or the holdings of a class.
type part struct {
	name string
	// members are places in valuation.names.
	members []int
	// alone and without hold the risk of the part and of the rest at each confidence, or are nil.
	alone, without []Figures
}

func (a Analysis) breaksDown() bool { return a.Components || a.Incremental || a.StandAlone }

// newParts lists the assets in use and, if any holding has one, the classes. It gives the other holdings a class.
func (v *valuation) newParts() []part {
	var parts []part
	for k, name := range v.names {
		parts = append(parts, part{name: name, members: []int{k}})
	}
	if !slices.ContainsFunc(v.holdings, func(h Holding) bool { return h.Class != "" }) {
		return parts
	}
	classes := map[string][]int{}
	for i := range v.holdings {
		h := &v.holdings[i]
		h.Class = cmp.Or(h.Class, string(portfolio.Other))
		members := classes[h.Class]
		if k, found := slices.BinarySearch(v.names, h.Asset); found {
			members = append(members, k)
		}
		classes[h.Class] = members
	}
	for _, name := range slices.Sorted(maps.Keys(classes)) {
		parts = append(parts, part{name: name, members: slices.Sorted(slices.Values(classes[name]))})
	}
	return parts
}

// isHeld says that some member of the part has a weight.
func (v *valuation) isHeld(p *part) bool {
	return slices.ContainsFunc(p.members, func(k int) bool { return v.weights[k] != 0 })
}

// breakdowns arranges the measured parts for the report, at each confidence.
func (v *valuation) breakdowns() []Breakdown {
	if !v.breaksDown() {
		return nil
	}
	var all []Breakdown
	for i, r := range v.report.Results {
		b := Breakdown{Confidence: r.Confidence, Contributions: make([]Contribution, len(v.holdings))}
		for place, h := range v.holdings {
			var p part // An asset that is not in use has no members.
			k, found := slices.BinarySearch(v.names, h.Asset)
			if found {
				p = v.parts[k]
			}
			c := v.contribution(p, i)
			c.Asset = h.Asset
			c.Class = h.Class
			if v.Components {
				c.Marginal = v.perUnit(v.marginals[k][i])
			}
			b.Contributions[place] = c
		}
		for _, p := range v.parts[len(v.names):] {
			c := v.contribution(p, i)
			c.Class = p.name
			b.Classes = append(b.Classes, c)
		}
		b.Undiversified = v.undiversified(i)
		if b.Undiversified != nil {
			b.Diversification = new(b.Undiversified.plus(-1, r.Figures))
		}
		all = append(all, b)
	}
	return all
}

// contribution returns the figures of a part at the i-th confidence.
func (v *valuation) contribution(p part, i int) Contribution {
	var c Contribution
	if v.Components {
		c.Component = v.zero()
	}
	for _, k := range p.members {
		c.Weight += v.weights[k]
		if v.Components {
			*c.Component = c.Component.plus(v.weights[k], v.marginals[k][i])
		}
	}
	held := v.isHeld(&p)
	if v.Incremental && !held {
		c.Incremental = v.zero()
	} else if p.without != nil {
		c.Incremental = new(v.report.Results[i].plus(-1, p.without[i]))
	}
	if v.StandAlone && !held {
		c.StandAlone = v.zero()
	} else if p.alone != nil {
		c.StandAlone = &p.alone[i]
	}
	return c
}

// perUnit turns the slopes of the amounts in a weight into those in the position.
func (v *valuation) perUnit(f Figures) *Figures {
	if v.Value != nil && *v.Value != 0 {
		f.VaRAmount /= *v.Value
		f.CVaRAmount /= *v.Value
		f.VaRAmountExact = plusExact(new(0.0), 1 / *v.Value, f.VaRAmountExact)
		f.CVaRAmountExact = plusExact(new(0.0), 1 / *v.Value, f.CVaRAmountExact)
	}
	return &f
}

// undiversified sums the holdings' stand-alone figures at the i-th confidence. It is nil if one is missing.
func (v *valuation) undiversified(i int) *Figures {
	sum := *v.zero()
	for _, p := range v.parts[:len(v.names)] {
		if p.alone != nil {
			sum = sum.plus(1, p.alone[i])
		} else if v.isHeld(&p) {
			return nil
		}
	}
	return &sum
}
