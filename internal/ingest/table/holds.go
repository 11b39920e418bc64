package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/fault"
)

// holds tells prices from returns by the words of a heading. It is empty if they do not say.
func (h heading) holds() market.Holds {
	switch {
	case returnWords.AnyIn(h.label):
		return market.Returns
	case priceWords.AnyIn(h.label) || quoteFields[key(h.label)] >= priceField:
		return market.Prices
	}
	return ""
}

func unclearHolds(name string) error {
	return fault.Errorf(sheet.Ambiguous, "holds",
		`it is not plain whether %s holds prices or returns; read the file with holds set to "prices" or "returns"`,
		faults.Quote(name))
}

// chooseHolds decides whether each column holds prices or returns. A series that does not show which
// follows the others, if they agree.
func (r *reader) chooseHolds(shapes []shape) error {
	firstSeries := map[market.Holds]string{}
	for i := range r.outputs {
		c, o := &r.table.Columns[i], &r.outputs[i]
		c.Holds, o.holdsFrom = r.ownHolds(o, shapes[i])
		if !c.Extra && c.Holds != "" {
			firstSeries[c.Holds] = cmp.Or(firstSeries[c.Holds], c.Name)
		}
	}
	prices, returns := firstSeries[market.Prices], firstSeries[market.Returns]
	mixed := len(firstSeries) == 2
	if mixed {
		r.warnings.add(DoubtfulHolds,
			"%s seems to hold prices and %s returns; choose columns of one kind, or set holds",
			faults.Quote(prices), faults.Quote(returns))
	}
	for i := range r.outputs {
		c, o := &r.table.Columns[i], &r.outputs[i]
		switch {
		case c.Holds != "":
		case c.Extra:
			if r.options.Holds != "" {
				c.Holds, o.holdsFrom = r.options.Holds, "stated"
			}
		case mixed:
			c.Extra = true
			o.unclear = true
		case prices != "":
			c.Holds, o.holdsFrom = market.Prices, "other_columns"
		case returns != "":
			c.Holds, o.holdsFrom = market.Returns, "other_columns"
		default:
			return unclearHolds(c.Name)
		}
	}
	return nil
}

// ownHolds returns what a column holds by its own evidence, if that tells, and the ground as the account words it.
func (r *reader) ownHolds(o *output, s shape) (holds market.Holds, from string) {
	base := r.baseColumn(o.name)
	byValues, byHeading := s.holds(), o.heading.holds()
	switch {
	case r.options.Holds != "" && !o.extra:
		return r.options.Holds, "stated"
	case base != nil:
		return base.Holds, "stated"
	case byHeading != "" && (byValues == "" || s.count < enoughValues):
		return byHeading, "heading"
	case byValues != "":
		return byValues, "values"
	}
	return "", ""
}

// chooseUnits gives the columns of returns their units and type: as stated, else as in the table that
// is extended, else by their size.
func (r *reader) chooseUnits(shapes []shape) {
	var unknown []*Column
	var spreads []float64
	var rescaled []string
	for i, o := range r.outputs {
		c := &r.table.Columns[i]
		if c.Holds != market.Returns {
			continue
		}
		c.Units = r.statedUnits(o.input)
		c.ReturnType = r.options.ReturnType
		if c.Units == "" && o.inBasisPoints() {
			for row := range c.Values {
				c.Values[row] /= 100
			}
			c.Units = market.Percent
			rescaled = append(rescaled, c.Name)
		}
		base := r.baseColumn(c.Name)
		if base != nil {
			c.Units = cmp.Or(c.Units, base.Units)
			c.ReturnType = cmp.Or(c.ReturnType, base.ReturnType)
		} else if c.Units == "" && !c.Extra {
			unknown = append(unknown, c)
			if shapes[i].count >= enoughValues && shapes[i].spread > 0 {
				spreads = append(spreads, shapes[i].spread)
			}
		}
	}
	r.warnings.addNames(sheet.Assumed, "these columns are headed as basis points, and were divided by 100 to give "+
		"percent; to keep their numbers, set units", rescaled)
	slices.Sort(spreads)
	units := unitsBySize(spreads, r.table.frequency())
	if units == "" {
		return
	}
	for _, c := range unknown {
		c.Units = units
	}
	r.assume(unitsGuess+"%s units, since they typically move by %.2g; "+
		"if that is wrong, so is every amount of money, so set units", units, spreads[len(spreads)/2])
}

// statedUnits returns the units of returns that the options, the heading or the cells give, if any do.
func (r *reader) statedUnits(in *input) market.Units {
	n := r.counts[in.column]
	switch {
	case r.options.Units != "":
		return r.options.Units
	case in.percent || strings.Contains(in.label+in.unit, "%") || percentWords.AnyIn(in.unit):
		return market.Percent
	case r.options.ReturnType == market.Difference || 2*n.amounts > n.numbers:
		return market.Absolute
	}
	return ""
}

// basisPoints matches "(bp)", "ret_bps" and "in bp", but not the ticker in "BP Return" or "Return (BP)".
var basisPoints = regexp.MustCompile(`[(\[]bp[)\]]|(?i:(^|[^a-z])(bps|basis[ _]points?|in[ _]bp)($|[^a-z]))`)

func (h heading) inBasisPoints() bool {
	return h.unit == "bp" || basisPoints.MatchString(h.label+" "+h.unit)
}

// tradingDays is the length of a period, where it has a usual one. A table without dates is taken to be daily.
var tradingDays = map[calendar.Frequency]float64{
	"":                     1,
	calendar.Daily:         1,
	calendar.CalendarDaily: 1,
	calendar.Weekly:        5,
	calendar.Monthly:       21,
	calendar.Quarterly:     63,
	calendar.Yearly:        252,
}

// unitsBySize tells percent from fractions by the sorted spreads of the columns. That of a day's returns is
// between 0.1% and 5% in markets. Sizes that fit neither reading, or columns that differ in it, leave it open.
func unitsBySize(spreads []float64, frequency calendar.Frequency) market.Units {
	days, known := tradingDays[frequency]
	if len(spreads) == 0 || !known {
		return ""
	}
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
