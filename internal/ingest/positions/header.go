package positions

import (
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

var (
	// countWords in a heading say that its numbers are no money.
	countWords = sheet.NewWords(`shares units contracts lots qty quantity pcs pieces stück`)
	// perPiece matches the heading of a price, whatever else it says.
	perPiece = regexp.MustCompile(`(?i)(\bper |/ ?)(share|unit)\b`)
	// inCents matches the heading of a price in hundredths of its currency.
	inCents = regexp.MustCompile(`\bGBp\b|(?i:\b(gbx|pence|cents)\b)|\(p\)`)
)

// header is the row that names the columns.
type header struct {
	// firstLine has the headings. line is its last, which is that of any row of units.
	firstLine, line int
	cells           []string
	// names are the cells, each followed in brackets by what a row of units has under it.
	names []string
	// columns has that of each role, or −1.
	columns [roles]int
	// terms are the columns which show that a position is not linear in its size.
	terms []termColumn
	// unitColumns may say what the sizes are counted in, and sideColumns whether they are long or short.
	unitColumns, sideColumns []int
	// priceColumn is that of any prices beside amounts, and countColumn that of any quantities, or −1.
	priceColumn, countColumn int
}

func (h *header) has(r role) bool { return h.columns[r] >= 0 }

// heading returns that of a role which the header has.
func (h *header) heading(r role) string { return h.names[h.columns[r]] }

// reads reports whether a column has a role or a term.
func (h *header) reads(column int) bool {
	isAt := func(t termColumn) bool { return t.column == column }
	return slices.Contains(h.columns[:], column) || slices.ContainsFunc(h.terms, isAt)
}

// size returns the role whose cell says how large a position is.
func (h *header) size() role {
	if h.has(amount) {
		return amount
	}
	return quantity
}

// parseHeader gives each role the column that the options name, or else one that has a usual heading.
func (r *reader) parseHeader(line int, cells, names []string) *header {
	h := &header{firstLine: line, line: line, cells: slices.Clone(cells), names: slices.Clone(names)}
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = headingKey(name)
	}
	for role := range roles {
		h.columns[role] = -1
		wanted := sheet.Fold(r.Columns[role.key()])
		if wanted != "" {
			h.columns[role] = slices.IndexFunc(cells, func(cell string) bool { return sheet.Fold(cell) == wanted })
		}
		if h.has(role) {
			keys[h.columns[role]] = ""
		}
	}
	for role := range roles {
		if _, stated := r.Columns[role.key()]; !stated {
			h.columns[role] = findHeading(keys, headings[role])
		}
	}
	if r.Quantities {
		r.chooseQuantity(h, keys)
	} else {
		r.chooseAmount(h)
	}
	return h
}

// survey finds the columns that have no role, and bear on the sizes all the same.
func (h *header) survey() {
	h.terms = h.findTerms()
	h.priceColumn = slices.IndexFunc(h.names, func(name string) bool {
		return priceWords.AnyIn(name) || isHeading(name, headings[price]...)
	})
	h.countColumn = slices.IndexFunc(h.names, func(name string) bool { return isHeading(name, headings[quantity]...) })
	for column, name := range h.names {
		switch {
		case isHeading(name, "unit", "scale", "denomination", "einheit", "currency", "ccy"):
			h.unitColumns = append(h.unitColumns, column)
		case !h.reads(column) && isHeading(name, "position", "position type", "position side"):
			h.sideColumns = append(h.sideColumns, column)
		}
	}
}

// isNamed reports whether the options name the column of a role.
func (r *reader) isNamed(role role) bool { return r.Columns[role.key()] != "" }

// chooseQuantity leaves the header one column of sizes, where positions are quantities. Any price is kept, for the
// sign of its currency.
func (r *reader) chooseQuantity(h *header, keys []string) {
	switch {
	case r.isNamed(amount):
		h.columns[quantity] = h.columns[amount]
	case !r.isNamed(quantity) && !h.has(quantity):
		h.columns[quantity] = findHeading(keys, []string{"position", "amount"})
	}
	h.columns[amount] = -1
}

// chooseAmount leaves the header either amounts, or quantities and their prices.
func (r *reader) chooseAmount(h *header) {
	if _, stated := r.Columns[amount.key()]; !stated && (!h.has(amount) || isHeading(h.heading(amount), "position")) {
		h.preferQualifiedAmount()
	}
	if h.has(amount) && !r.isNamed(amount) && perPiece.MatchString(h.heading(amount)) {
		if !h.has(price) {
			h.columns[price] = h.columns[amount]
		}
		h.columns[amount] = -1
	}
	if h.has(amount) && !r.isNamed(amount) && countWords.AnyIn(h.heading(amount)) { // As in "Position (shares)".
		h.columns[quantity] = h.columns[amount]
		h.columns[amount] = -1
	}
	if r.isNamed(quantity) {
		h.columns[amount] = -1
	}
	if !h.has(amount) {
		return
	}
	h.columns[quantity] = -1
	h.columns[price] = -1
	if !h.has(currency) || r.isNamed(currency) {
		return
	}
	// Amounts whose heading names a currency are converted already, and that of a price need not be theirs.
	if namesCurrency(h.heading(amount)) || priceWords.AnyIn(h.heading(currency)) {
		h.columns[currency] = -1
	}
}

// preferQualifiedAmount takes the amounts from the only column such as "Base Value" or "Market value in CAD".
func (h *header) preferQualifiedAmount() {
	isQualifier := func(word string) bool {
		return word == "in" || word == "base" || market.IsCurrency(strings.ToUpper(word))
	}
	var found []int
	for column, name := range h.names {
		bare := strings.Join(slices.DeleteFunc(sheet.SplitWords(name), isQualifier), " ")
		if !h.reads(column) && bare != "position" && isHeading(bare, headings[amount]...) {
			found = append(found, column)
		}
	}
	if len(found) == 1 {
		h.columns[amount] = found[0]
	}
}

// lacking returns a role that the header needs and does not have, or roles if there is none.
func (r *reader) lacking(h *header) role {
	for role := range roles {
		isUnused := role == price && h.has(amount) || role == amount && r.Quantities && h.has(quantity)
		if r.isNamed(role) && !h.has(role) && !isUnused {
			return role
		}
	}
	switch {
	case !h.has(asset):
		return asset
	case r.Quantities && !h.has(quantity):
		return quantity
	case !r.Quantities && !h.has(amount) && r.isNamed(quantity) && !h.has(price):
		return price
	case !r.Quantities && !h.has(amount) && (!h.has(quantity) || !h.has(price)):
		return amount
	}
	return roles
}

// known counts the columns that have a role.
func (h *header) known() (count int) {
	for role := range roles {
		if h.has(role) {
			count++
		}
	}
	return count
}

// refuseHeader says what the row that is most like a header lacks. That row is nil if the file is empty.
func (r *reader) refuseHeader(nearest *header, records sheet.Records) error {
	size := "amount (money, such as the market value: a quantity or a weight will not do, but a quantity and a price)"
	if r.Quantities {
		size = "quantity"
	}
	if nearest == nil || nearest.known() == 0 && len(r.Columns) == 0 {
		return fault.ErrorAt(sheet.MalformedFile, columnsPath, "none of the first %d lines is a header. It needs an "+
			"asset and its %s. If they have other headings, name them", maxTitles, size)
	}
	if at := slices.IndexFunc(nearest.cells, sheet.IsUncalculated); at >= 0 {
		return sheet.Uncalculated(nearest.cells[at])
	}
	role := r.lacking(nearest)
	where, has := records.Locate(nearest.line), sheet.QuoteNames(nearest.cells)
	if r.isNamed(role) {
		return fault.ErrorAt(table.UnknownColumn, columnsPath.Member(role.key()),
			"there is no column %.40q; %s has %s", r.Columns[role.key()], where, has)
	}
	what := role.key()
	if role == amount {
		what = size
	}
	return fault.ErrorAt(sheet.MalformedFile, columnsPath.Member(role.key()),
		"the header on %s has no known heading for the %s. Name its column, among %s", where, what, has)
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
		if err := r.checkUnread(i); err != nil {
			return err
		}
		ignored = append(ignored, strings.ToValidUTF8(cell[:min(len(cell), shownBytes)], ""))
	}
	for _, role := range numberRoles {
		if h.has(role) && (strings.Contains(h.heading(role), "%") || isScaled(h.heading(role))) {
			return sheet.Malformed(
				"the column %.40q seems to be in thousands, millions or percent: give plain amounts", h.heading(role))
		}
	}
	if h.has(price) && !r.Quantities && inCents.MatchString(h.heading(price)) {
		return sheet.Malformed("the column %.40q seems to be in pence or cents: give plain amounts", h.heading(price))
	}
	if ignored != nil {
		r.warn(table.ColumnIgnored,
			"the amounts are those of %.40q, all taken to be in one currency, and these columns were not read: %q",
			h.heading(h.size()), ignored[:min(len(ignored), shownColumns)])
	}
	return nil
}

// checkUnread refuses a column without a role that could as well have that of another.
func (r *reader) checkUnread(column int) error {
	h := r.header
	for role := range roles {
		if !h.has(role) || role == price && r.Quantities {
			continue
		}
		alike := headingKey(h.heading(role)) == headingKey(h.names[column])
		if r.isNamed(role) {
			alike = sheet.Fold(h.cells[h.columns[role]]) == sheet.Fold(h.cells[column])
		}
		if alike {
			return fault.ErrorAt(sheet.Ambiguous, columnsPath.Member(role.key()),
				"the columns %.40q and %.40q hold the same thing: keep one, or name the one to read",
				h.heading(role), h.names[column])
		}
	}
	return nil
}
