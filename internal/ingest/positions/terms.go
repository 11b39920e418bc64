package positions

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// term is a property of a derivative or a bond under which its P&L is not its size times its asset's return.
// riskd prices none of them, so a position that has one is refused.
type term struct {
	// phrases are the words that its heading has one of, as "Option Delta" does.
	phrases []string
	// neutral are the numbers that a linear position has. An empty cell is neutral too.
	neutral []float64
	// kinds, if there are any, are the only cells that a linear position does not have.
	kinds []string
	// isSettledBy reports whether the sizes under a heading allow for the term already.
	isSettledBy func(sizeHeading string) bool
	cure        string
}

const (
	giveDelta = `Give the delta-adjusted amount, under the heading "delta exposure"`
	giveValue = `Give the money that moves with the asset's price, under the heading "exposure"`
)

var terms = []term{
	{
		phrases:     []string{"delta", "δ"},
		neutral:     []float64{1},
		isSettledBy: isDeltaAdjusted,
		cure:        giveDelta,
	},
	{
		phrases: []string{
			"gamma", "vega", "theta", "strike", "strike price", "exercise price", "put call", "call put", "option type",
		},
		neutral:     []float64{0},
		isSettledBy: isDeltaAdjusted,
		cure:        giveDelta,
	},
	{
		phrases: []string{"type", "product", "category"},
		kinds:   []string{"put", "call", "option", "options", "put option", "call option", "equity option", "swaption"},
		isSettledBy: func(sizeHeading string) bool {
			return isDeltaAdjusted(sizeHeading) || isHeading(sizeHeading, "exposure", "amount")
		},
		cure: giveDelta,
	},
	{
		phrases:     []string{"fx rate", "exchange rate", "devisenkurs"},
		neutral:     []float64{1},
		isSettledBy: func(sizeHeading string) bool { return !isHeading(sizeHeading, headings[quantity]...) },
		cure:        `Give the market value in one currency, under a heading such as "amount (USD)"`,
	},
	{
		phrases:     []string{"multiplier", "mult", "contract size", "point value", "tick value"},
		neutral:     []float64{0, 1},
		isSettledBy: isValue,
		cure:        giveValue,
	},
	{
		phrases:     []string{"dv01", "pv01", "bpv", "pvbp", "cs01", "ir01", "sensitivity"},
		neutral:     []float64{0},
		isSettledBy: isValue,
		cure:        giveValue,
	},
	{
		phrases:     []string{"duration", "mod dur", "convexity"},
		neutral:     []float64{0},
		isSettledBy: func(sizeHeading string) bool { return isValue(sizeHeading) || isHeading(sizeHeading, "amount") },
		cure:        giveValue,
	},
}

// changeWords show that a heading such as "Delta vs prior day" is that of a change, and of no term.
var changeWords = sheet.NewWords(`vs prior previous day daily 1d mtd ytd change chg pnl pl mv weight qty quantity`)

// wordJoint matches where two words meet in a heading such as "OptDelta".
var wordJoint = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// isIn reports whether a heading is that of the term.
func (t *term) isIn(heading string) bool {
	heading = wordJoint.ReplaceAllString(heading, "$1 $2")
	words := " " + strings.Join(sheet.SplitWords(heading), " ") + " "
	hasPhrase := slices.ContainsFunc(t.phrases, func(phrase string) bool {
		return strings.Contains(words, " "+phrase+" ")
	})
	return hasPhrase && !changeWords.AnyIn(heading) || isHeading(heading, t.phrases...)
}

func isDeltaAdjusted(heading string) bool { return strings.Contains(sheet.Key(heading), "delta") }

var (
	valueWords = sheet.NewWords(`value val mv exposure valuation marktwert kurswert valorisation valor`)
	faceWords  = sheet.NewWords(`notional nominal face par`)
)

// isValue reports whether a heading stands over what positions are worth, and not over their notional or number.
func isValue(heading string) bool {
	worth := valueWords.AnyIn(heading) || strings.HasSuffix(headingKey(heading), "value")
	return isDeltaAdjusted(heading) || worth && !faceWords.AnyIn(heading)
}

// termColumn is a column of the file that holds a term.
type termColumn struct {
	*term
	column int
}

// findTerms returns the columns of the terms that the header's sizes do not allow for.
func (h *header) findTerms() (found []termColumn) {
	for column, name := range h.names {
		for i, t := range terms {
			hasRole := slices.Contains(h.columns[:], column)
			if !hasRole && t.isIn(name) && !t.isSettledBy(h.heading(h.size())) {
				found = append(found, termColumn{term: &terms[i], column: column})
			}
		}
	}
	return found
}

// whyUnpriced says which term of a line keeps its position from being priced, or returns "".
func (h *header) whyUnpriced(line sheet.Row) string {
	for _, t := range h.terms {
		cell := line.At(t.column)
		if !t.isNeutral(cell, h.names[t.column]) {
			return fmt.Sprintf("its %.40q is %.40q, which riskd does not price: it would take %.40q for a plain "+
				"holding of the asset. %s", h.names[t.column], cell, h.heading(h.size()), t.cure)
		}
	}
	return ""
}

// isNeutral reports whether a cell under a heading is one that a linear position has.
func (t *term) isNeutral(cell, heading string) bool {
	if t.kinds != nil {
		return !isHeading(cell, t.kinds...)
	}
	x, isNumber := sheet.PlainNumber(strings.TrimSuffix(cell, "%"))
	if strings.HasSuffix(cell, "%") || strings.Contains(heading, "%") {
		x /= 100
	}
	isFailedLookup := strings.HasPrefix(cell, "#")
	return isNumber && slices.Contains(t.neutral, x) || sheet.IsGap(cell) && !isFailedLookup
}
