package positions

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/pkg/fault"
)

// role is what a column holds.
type role int

const (
	portfolioName role = iota
	asset
	amount
	class
	horizon
	side
	currency
	// The roles from here on hold for an entire portfolio.
	netAssets
	varLimit
	reference
	fundRule
	stressFrom
	stressTo
	date
	// roles is their number.
	roles
)

// moneyRoles are those whose cells are amounts.
var moneyRoles = []role{amount, netAssets, varLimit}

// headings are by preference, for a file that has several of one role.
var headings = [roles][]string{
	portfolioName: {"portfolio", "portfolio name", "portfolio id", "book", "desk", "fund", "fund name", "account"},
	asset: {
		"asset", "risk factor", "ticker", "symbol", "instrument", "security",
		"asset name", "asset id", "series", "isin",
	},
	amount:     {"amount", "exposure", "market value", "mv", "position value", "value", "position", "notional"},
	class:      {"class", "asset class", "risk class", "asset type"},
	horizon:    {"liquidity horizon", "lh", "horizon"},
	side:       {"side", "long short", "direction"},
	currency:   {"currency", "ccy", "currency code"},
	netAssets:  {"net assets", "nav", "net asset value"},
	varLimit:   {"var limit"},
	reference:  {"reference portfolio", "benchmark"},
	fundRule:   {"fund rule"},
	stressFrom: {"stress from", "stress start", "stress period from"},
	stressTo:   {"stress to", "stress end", "stress period to"},
	date:       {"date", "as of", "as of date", "position date"},
}

// quantityHeadings take the place of the amount's where positions are quantities.
var quantityHeadings = []string{"quantity", "qty", "units", "shares", "position", "amount"}

// scaleWords in a heading say that its numbers are in thousands or more.
var scaleWords = sheet.NewWords(`k m mm mn mio bn 000 000s thousand thousands million millions teur keur meur`)

// headingKey is sheet.Key without a unit, as in "Amount (EUR)", "amount_usd" and "Horizon, days".
func headingKey(heading string) string {
	bracket := strings.IndexAny(heading, "([")
	if bracket > 0 {
		heading = heading[:bracket]
	}
	key := sheet.Key(heading)
	for _, unit := range []string{"usd", "eur", "gbp", "chf", "jpy", "days"} {
		key = strings.TrimSuffix(key, unit)
	}
	return key
}

// header is the row that names the columns.
type header struct {
	line  int
	cells []string
	// columns has that of each role, or −1.
	columns [roles]int
}

func (h *header) has(r role) bool { return h.columns[r] >= 0 }

// heading returns that of a role which the header has.
func (h *header) heading(r role) string { return h.cells[h.columns[r]] }

// parseHeader returns nil unless the row names an asset and an amount.
func (r *reader) parseHeader(line sheet.Row) *header {
	h := &header{line: line.Line, cells: slices.Clone(line.Cells)}
	keys := make([]string, len(h.cells))
	for i, cell := range h.cells {
		keys[i] = headingKey(cell)
	}
	known := headings
	if r.Quantities {
		known[amount] = quantityHeadings
	}
	for role, names := range known {
		h.columns[role] = findHeading(keys, names)
	}
	if !h.has(asset) || !h.has(amount) {
		return nil
	}
	// Quantities have no currency, and amounts whose heading names one are converted already.
	if r.Quantities || namesCurrency(h.heading(amount)) {
		h.columns[currency] = -1
	}
	return h
}

// findHeading returns the position among the keys of the first name that is there, or −1.
func findHeading(keys, names []string) int {
	for _, name := range names {
		at := slices.Index(keys, sheet.Key(name))
		if at >= 0 {
			return at
		}
	}
	return -1
}

// namesCurrency reports whether a heading says which currency its amounts are in.
func namesCurrency(heading string) bool {
	endsInUnit := sheet.Key(heading) != headingKey(heading) && !strings.ContainsAny(heading, "([")
	hasCode := slices.ContainsFunc(sheet.SplitWords(heading), func(word string) bool {
		return sheet.IsCurrencyCode(word) || word == "base"
	})
	return endsInUnit || hasCode || strings.ContainsAny(heading, "$€£¥")
}

// checkHeader refuses a header that could be read in two ways, or whose amounts are not in plain units.
// It warns of the columns that are not read.
func (r *reader) checkHeader() error {
	const shownBytes, shownColumns = 40, 20
	h := r.header
	var ignored []string
	for i, cell := range h.cells {
		if slices.Contains(h.columns[:], i) || cell == "" {
			continue
		}
		for role := range roles {
			if h.has(role) && headingKey(h.heading(role)) == headingKey(cell) {
				return fault.Errorf(sheet.Ambiguous, "", "the columns %.40q and %.40q hold the same thing: keep one",
					h.heading(role), cell)
			}
		}
		ignored = append(ignored, strings.ToValidUTF8(cell[:min(len(cell), shownBytes)], ""))
	}
	for _, role := range moneyRoles {
		if h.has(role) && (strings.Contains(h.heading(role), "%") || scaleWords.AnyIn(h.heading(role))) {
			return sheet.Malformed(
				"the column %.40q seems to be in thousands, millions or percent: give plain amounts", h.heading(role))
		}
	}
	if ignored != nil {
		r.warn(table.ColumnIgnored,
			"the amounts are those of %.40q, all taken to be in one currency, and these columns were not read: %q",
			h.heading(amount), ignored[:min(len(ignored), shownColumns)])
	}
	return nil
}
