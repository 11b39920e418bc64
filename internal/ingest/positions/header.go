package positions

import (
	"slices"
	"strings"
	"unicode"

	money "golang.org/x/text/currency"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/pkg/fault"
)

// role is what a column holds. Those from netAssets on hold for a whole portfolio.
type role int

const (
	portfolio role = iota
	asset
	amount
	class
	horizon
	side
	currency
	netAssets
	varLimit
	reference
	fundRule
	stressFrom
	stressTo
	date
	// symbol is no column, but the currency that is written beside the amounts.
	symbol
	roles
)

// headings are by preference, for a file that has several of one role.
var headings = [roles][]string{
	portfolio: {"portfolio", "portfolio name", "portfolio id", "book", "desk", "fund", "fund name", "account"},
	asset: {"asset", "risk factor", "ticker", "symbol", "instrument", "security",
		"asset name", "asset id", "series", "isin"},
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

var (
	quantityHeadings = []string{"quantity", "qty", "units", "shares", "position", "amount"}
	totalWords       = []string{"total", "totals", "subtotal", "grandtotal", "sum"}
)

// key keeps the letters and digits, in lower case.
func key(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, text)
}

// headingKey drops a unit, as in "Amount (EUR)", "amount_usd" and "Horizon, days".
func headingKey(heading string) string {
	if at := strings.IndexAny(heading, "(["); at > 0 {
		heading = heading[:at]
	}
	k := key(heading)
	for _, unit := range []string{"usd", "eur", "gbp", "chf", "jpy", "days"} {
		k = strings.TrimSuffix(k, unit)
	}
	return k
}

// header has the column of each role, or −1.
type header struct {
	cells   []string
	columns [roles]int
}

func (h *header) has(r role) bool { return h.columns[r] >= 0 }

// asHeader returns nil unless the cells name an asset and an amount.
func (r *reader) asHeader(cells []string) *header {
	h := &header{cells: slices.Clone(cells)}
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = headingKey(cell)
	}
	for role, names := range headings {
		if role == int(amount) && r.Quantities {
			names = quantityHeadings
		}
		h.columns[role] = -1
		for _, name := range slices.Backward(names) {
			if at := slices.Index(keys, key(name)); at >= 0 {
				h.columns[role] = at
			}
		}
	}
	if !h.has(asset) || !h.has(amount) {
		return nil
	}
	// Quantities have no currency, and amounts whose heading names one are converted already.
	if r.Quantities || namesCurrency(cells[h.columns[amount]]) {
		h.columns[currency] = -1
	}
	return h
}

func (r *reader) errNoHeader() error {
	size := "amount (money, such as the market value: a quantity or a weight will not do)"
	if r.Quantities {
		size = "quantity"
	}
	return malformed("none of the first %d lines is a header. It needs the columns asset and %s, "+
		"and may have portfolio, class and liquidity_horizon", mostTitles, size)
}

// adopt refuses a header that could be read in two ways, or whose amounts are not in plain units.
func (r *reader) adopt(h *header) error {
	var ignored []string
	for i, cell := range h.cells {
		if slices.Contains(h.columns[:], i) || cell == "" {
			continue
		}
		for _, used := range h.columns {
			if used >= 0 && headingKey(h.cells[used]) == headingKey(cell) {
				return fault.Errorf(table.Ambiguous, "", "the columns %.40q and %.40q hold the same thing: keep one",
					h.cells[used], cell)
			}
		}
		ignored = append(ignored, strings.ToValidUTF8(cell[:min(len(cell), 40)], ""))
	}
	for _, role := range []role{amount, netAssets, varLimit} {
		if h.has(role) && isScaled(h.cells[h.columns[role]]) {
			return malformed("the column %.40q seems to be in thousands, millions or percent: give plain amounts",
				h.cells[h.columns[role]])
		}
	}
	r.header = h
	if ignored != nil {
		r.warn(table.ColumnIgnored,
			"the amounts are those of %.40q, all taken to be in one currency, and these columns were not read: %q",
			h.cells[h.columns[amount]], ignored[:min(len(ignored), 20)])
	}
	return nil
}

func wordsOf(heading string) []string {
	return strings.FieldsFunc(strings.ToLower(heading), func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c)
	})
}

func namesCurrency(heading string) bool {
	return strings.ContainsAny(heading, "$€£¥") ||
		key(heading) != headingKey(heading) && !strings.ContainsAny(heading, "([") ||
		slices.ContainsFunc(wordsOf(heading), func(word string) bool {
			_, err := money.ParseISO(word)
			return err == nil || word == "base"
		})
}

func isScaled(heading string) bool {
	return strings.Contains(heading, "%") || slices.ContainsFunc(wordsOf(heading), func(word string) bool {
		return slices.Contains([]string{"k", "m", "mm", "mn", "mio", "bn", "000", "000s", "thousand", "thousands",
			"million", "millions", "teur", "keur", "meur"}, word)
	})
}

// row has the cell of each role. filled counts all that are not empty, and overflows says that one has no heading.
type row struct {
	line      int
	cells     [roles]string
	filled    int
	overflows bool
}

func (h *header) read(line int, cells []string) row {
	r := row{line: line}
	for i, cell := range cells {
		if cell != "" {
			r.filled++
			r.overflows = r.overflows || i >= len(h.cells) ||
				i > 0 && h.cells[i] == "" && h.cells[i-1] != "" && i-1 == h.columns[amount]
		}
	}
	for role, column := range h.columns {
		if column >= 0 && column < len(cells) {
			r.cells[role] = cells[column]
		}
	}
	return r
}
