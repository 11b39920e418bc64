package positions

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/pkg/fault"
)

// priceWords in a heading show that the file values its positions by the piece.
var priceWords = sheet.NewWords(`price prices px last close mark quote bid ask kurs preis cours prix precio prezzo
	preço koers cena цена 価格 単価`)

// costWords in a heading stand over what was paid for a position, or for each of its pieces.
var costWords = sheet.NewWords(`cost paid einstand einstandskurs`)

// checkSizes refuses a column that is as likely to count shares as money, and says how a doubtful one was read.
func (r *reader) checkSizes() error {
	h := r.header
	switch {
	case r.Quantities, r.isNamed(h.size()):
		return nil
	case !h.has(amount):
		r.warn(sheet.Assumed, "the file has no amounts, so each was taken as %.40q × %.40q, which is wrong for a "+
			"price in percent or for a contract of several units", h.heading(quantity), h.heading(price))
		return nil
	}
	heading := h.heading(amount)
	showsMoney := func(row row) bool { return sheet.ParseAmount(row.cells[amount], false).Currency != "" }
	if h.countColumn >= 0 || namesCurrency(heading) || slices.ContainsFunc(r.rows, showsMoney) {
		return nil
	}
	beside := h.priceColumn
	if beside < 0 && isHeading(heading, "position") {
		beside = slices.IndexFunc(h.names, func(name string) bool { return isValue(name) || costWords.AnyIn(name) })
	}
	switch {
	case beside < 0:
	case isHeading(heading, "position"), r.areMostMultiplied():
		return fault.ErrorAt(sheet.Ambiguous, columnsPath, "beside %.40q, the column %.40q could count shares or "+
			"money. Name it as the quantity, to have it multiplied by the price, or as the amount",
			h.names[beside], heading)
	case isHeading(heading, plainAmountHeadings...):
		r.warn(sheet.Assumed, "%.40q was read as money, and not multiplied by %.40q. If it counts shares, name that "+
			"column as the quantity", heading, h.names[beside])
	}
	return nil
}

// areMostMultiplied reports whether half of the rows or more are isMultiplied, which chance does not bring about.
func (r *reader) areMostMultiplied() bool {
	count := 0
	for _, row := range r.rows {
		if row.isMultiplied {
			count++
		}
	}
	return count > 0 && 2*count >= len(r.rows)
}

// isMultiplied reports whether a line has its amount times its price in another cell, which shows that the amount
// is a count. A price near 1 shows nothing.
func (h *header) isMultiplied(line sheet.Row) bool {
	const rounding, nearOne = 1e-3, 0.05
	if !h.has(amount) || h.priceColumn < 0 || h.countColumn >= 0 {
		return false
	}
	var products []float64
	for _, each := range possibleValues(line.At(h.priceColumn)) {
		for _, count := range possibleValues(line.At(h.columns[amount])) {
			if math.Abs(each-1) > nearOne {
				products = append(products, count*each)
			}
		}
	}
	isProduct := func(x float64) bool {
		return slices.ContainsFunc(products, func(p float64) bool { return math.Abs(x-p) < rounding*math.Abs(p) })
	}
	for column, cell := range line.Cells {
		if column != h.priceColumn && !h.reads(column) && slices.ContainsFunc(possibleValues(cell), isProduct) {
			return true
		}
	}
	return false
}

// countsShort reports whether a line has a negative quantity beside its value. An exposure may rightly have
// the other sign, as that of a sold put has.
func (h *header) countsShort(line sheet.Row) bool {
	if !h.has(amount) || h.countColumn < 0 {
		return false
	}
	counts := possibleValues(line.At(h.countColumn))
	if len(counts) == 0 || counts[0] >= 0 {
		return false
	}
	heading := h.heading(amount)
	return isValue(heading) && !isDeltaAdjusted(heading) && !strings.Contains(sheet.Key(heading), "exposure")
}

// parseSize returns a row's amount, which is a quantity where positions are, and the sign of its currency, if any.
func (r *reader) parseSize(row row) (size float64, sign string, err error) {
	if r.header.has(amount) {
		return r.parseAmount(row.cells[amount], "amount")
	}
	count, sign, err := r.parseAmount(row.cells[quantity], "quantity")
	switch {
	case err != nil:
		return 0, "", err
	case r.Quantities && sign == "":
		return count, sheet.ParseAmount(row.cells[price], false).Currency, nil
	case r.Quantities:
		return count, sign, nil
	case !r.isNamed(quantity) && portfolio.Class(row.cells[class]).Reported() == portfolio.Debt:
		return 0, "", errors.New("the price of debt may be in percent of its face value. Give the market value, " +
			"or name the column of the quantity to have it multiplied as it stands")
	}
	each, sign, err := r.parseAmount(row.cells[price], "price")
	if err == nil && (each <= 0 || math.IsInf(count*each, 0)) {
		return 0, "", fmt.Errorf("the price %.40q gives no amount: it must be above 0, and not huge", row.cells[price])
	}
	return count * each, sign, err
}
