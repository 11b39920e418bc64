package positions

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/pkg/fault"
)

// priceWords in a heading show that the file values its positions by the piece.
var priceWords = sheet.NewWords(`price prices px last close mark quote bid ask kurs preis cours prix precio`)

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
	prices := slices.IndexFunc(h.names, func(name string) bool {
		return priceWords.AnyIn(name) || isHeading(name, headings[price]...)
	})
	hasCounts := slices.ContainsFunc(h.names, func(name string) bool { return isHeading(name, headings[quantity]...) })
	showsMoney := func(row row) bool { return sheet.ParseAmount(row.cells[amount], false).Currency != "" }
	switch {
	case prices < 0 || hasCounts || namesCurrency(heading) || slices.ContainsFunc(r.rows, showsMoney):
	case isHeading(heading, "position"):
		return fault.ErrorAt(sheet.Ambiguous, columnsPath, "beside %.40q, the column %.40q could count shares or "+
			"money. Name it as the quantity, to have it multiplied by the price, or as the amount",
			h.names[prices], heading)
	case isHeading(heading, "amount"):
		r.warn(sheet.Assumed, "%.40q was read as money, and not multiplied by %.40q. If it counts shares, name that "+
			"column as the quantity", heading, h.names[prices])
	}
	return nil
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
