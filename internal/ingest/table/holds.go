package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// shape has the figures that tell prices from returns.
type shape struct {
	count, negatives, positives int
	// calm counts the steps of less than a quarter of the value before.
	calm int
	mean float64
	// spread is the mean absolute deviation. roughness is the mean absolute step over the
	// spread: √2 for independent draws, and near 0 for a random walk.
	spread, roughness float64
}

func shapeOf(values []float64) shape {
	var s shape
	var last, steps float64
	for _, x := range values {
		if math.IsNaN(x) {
			continue
		}
		if x < 0 {
			s.negatives++
		} else if x > 0 {
			s.positives++
		}
		s.count++
		if s.count > 1 {
			step := math.Abs(x - last)
			steps += step
			if step < last/4 {
				s.calm++
			}
		}
		s.mean, last = s.mean+x, x
	}
	s.mean /= float64(s.count)
	for _, x := range values {
		if !math.IsNaN(x) {
			s.spread += math.Abs(x-s.mean) / float64(s.count)
		}
	}
	s.roughness = steps / float64(s.count-1) / s.spread
	return s
}

// enough values make their shape outweigh a heading.
const enough = 20

// holds is empty where the values do not make it plain.
func (s shape) holds() market.Holds {
	signed := s.negatives + s.positives
	bothSigns := s.negatives > 0 && 10*min(s.negatives, s.positives) >= signed
	// Gross returns, such as 1.002, are positive and calm like prices, but do not wander.
	gross := s.count >= enough && s.roughness > 1 && math.Abs(s.mean-1) < 0.05
	switch {
	case bothSigns && (s.roughness > 0.7 || s.count < enough):
		return market.Returns
	case s.count >= enough && s.roughness < 0.35:
		return market.Prices
	case s.count > 1 && 10*s.calm >= 8*(s.count-1) && !gross:
		return market.Prices
	}
	return ""
}

func headingHolds(label string) market.Holds {
	switch {
	case hasWord(label, returnWords):
		return market.Returns
	case hasWord(label, priceWords) || fields[key(label)] >= priceField:
		return market.Prices
	}
	return ""
}

func unclearHolds(name string) error {
	return fault.Errorf(Ambiguous, "holds",
		`it is not plain whether %s holds prices or returns; read the file with holds set to "prices" or "returns"`,
		faults.Quote(name))
}

// settleHolds decides what each column holds, and returns the reasons.
func (r *reader) settleHolds(t *Table, shapes []shape) ([]string, error) {
	base := r.baseIndex()
	reasons := make([]string, len(t.Columns))
	plain := map[market.Holds]string{}
	for i := range t.Columns {
		c := &t.Columns[i]
		byValues := shapes[i].holds()
		byHeading := headingHolds(r.outputs[i].label)
		j, extends := base[fold(c.Name)]
		switch {
		case r.options.Holds != "" && !c.Extra:
			c.Holds, reasons[i] = r.options.Holds, "stated"
		case extends:
			c.Holds, reasons[i] = r.options.Extends.Columns[j].Holds, "stated"
		case byHeading != "" && (byValues == "" || shapes[i].count < enough):
			c.Holds, reasons[i] = byHeading, "heading"
		case byValues != "":
			c.Holds, reasons[i] = byValues, "values"
		}
		if !c.Extra && c.Holds != "" {
			plain[c.Holds] = cmp.Or(plain[c.Holds], c.Name)
		}
	}
	prices, returns := plain[market.Prices], plain[market.Returns]
	if len(plain) == 2 {
		r.account.warnf(DoubtfulHolds,
			"%s seems to hold prices and %s returns; choose columns of one kind, or set holds",
			faults.Quote(prices), faults.Quote(returns))
	}
	for i := range t.Columns {
		switch c := &t.Columns[i]; {
		case c.Holds != "":
		case c.Extra:
			c.Holds = r.options.Holds
			if c.Holds != "" {
				reasons[i] = "stated"
			}
		case len(plain) == 0:
			return nil, unclearHolds(c.Name)
		case len(plain) == 2:
			c.Extra = true
			r.outputs[i].unclear = true
		case prices != "":
			c.Holds, reasons[i] = market.Prices, "other_columns"
		default:
			c.Holds, reasons[i] = market.Returns, "other_columns"
		}
	}
	return reasons, nil
}

// settleUnits describes the columns of returns. days is the length of a period, or 0 if unknown.
func (r *reader) settleUnits(t *Table, shapes []shape, days float64) {
	base := r.baseIndex()
	var open []*Column
	var spreads []float64
	var scaled []string
	for i := range t.Columns {
		c, o := &t.Columns[i], r.outputs[i]
		if c.Holds != market.Returns {
			continue
		}
		c.Units, c.ReturnType = r.options.Units, r.options.ReturnType
		if heading := o.label + " " + o.unit; c.Units == "" &&
			(o.percent || strings.Contains(heading, "%") || hasWord(o.unit, percentWords)) {
			c.Units = market.Percent
		}
		if s := r.surveys[o.column]; c.Units == "" &&
			(c.ReturnType == market.Difference || 2*s.amounts > s.numbers) {
			c.Units = market.Absolute
		}
		if c.Units == "" && o.inBasisPoints() {
			for row := range c.Values {
				c.Values[row] /= 100
			}
			c.Units = market.Percent
			scaled = append(scaled, c.Name)
		}
		if j, extends := base[fold(c.Name)]; extends {
			old := r.options.Extends.Columns[j]
			c.Units = cmp.Or(c.Units, old.Units)
			c.ReturnType = cmp.Or(c.ReturnType, old.ReturnType)
		} else if c.Units == "" && !c.Extra {
			open = append(open, c)
			if shapes[i].count >= enough && shapes[i].spread > 0 {
				spreads = append(spreads, shapes[i].spread)
			}
		}
	}
	if scaled != nil {
		r.account.warnf(Assumed, "these columns are headed as basis points, and were divided by 100 to give percent; "+
			"to keep their numbers, set units: %s", list(scaled))
	}
	units := unitsBySize(spreads, days)
	if units == "" {
		return
	}
	for _, c := range open {
		c.Units = units
	}
	r.account.warnf(Assumed, unitsGuess+"%s units, since they typically move by %.2g; "+
		"if that is wrong, so is every amount of money, so set units", units, spreads[len(spreads)/2])
}

// basisPoints matches "(bp)", "ret_bps" and "in bp", but not the ticker in "BP Return" or "Return (BP)".
var basisPoints = regexp.MustCompile(`[(\[]bp[)\]]|(?i:(^|[^a-z])(bps|basis[ _]points?|in[ _]bp)($|[^a-z]))`)

func (h heading) inBasisPoints() bool {
	return h.unit == "bp" || basisPoints.MatchString(h.label+" "+h.unit)
}

// unitsBySize goes by the mean absolute deviation of a day's returns, which in markets is
// between 0.1% and 5%. Sizes that fit neither reading, or columns that differ in it, leave it open.
func unitsBySize(spreads []float64, days float64) market.Units {
	if len(spreads) == 0 || days == 0 {
		return ""
	}
	slices.Sort(spreads)
	root := math.Sqrt(days)
	least := spreads[0] / root
	usual := spreads[len(spreads)/2] / root
	most := spreads[len(spreads)-1] / root
	switch {
	case usual >= 0.001 && usual <= 0.03 && most < 0.15:
		return market.Fraction
	case usual >= 0.15 && usual <= 5 && least > 0.03:
		return market.Percent
	}
	return ""
}
