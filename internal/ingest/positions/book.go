package positions

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/pkg/fault"
)

// book is a portfolio whose rows are being read.
type book struct {
	regulatory.Portfolio
	// stated has the cells that hold for all of it, each from the first row that has one.
	stated [roles]string
	// currencySign is that which stands beside its amounts.
	currencySign string
}

// failure says why a portfolio has no result.
func failure(code fault.Code, field, format string, args ...any) *regulatory.Failure {
	return regulatory.FailureOf(fault.Errorf(code, field, format, args...))
}

// addRow adds a row to its portfolio. It returns an error only if the row has none.
func (r *reader) addRow(row row) error {
	if r.isNote(row) {
		r.warnOfNote(row)
		return nil
	}
	name := r.portfolioOf(row)
	if name == "" {
		return sheet.Malformed("%s names no portfolio: give it on every row", r.records.Locate(row.line))
	}
	b := r.byName[name]
	if b == nil {
		b = &book{Portfolio: regulatory.Portfolio{Name: name, Failure: r.misdated[name]}}
		r.books = append(r.books, b)
		r.byName[name] = b
	}
	if b.Failure != nil {
		return nil
	}
	if err := r.addPosition(b, row); err != nil {
		b.Failure = failure(fault.InvalidValue, "positions", "%s: %v", r.records.Locate(row.line), err)
	} else if row.unpriced != "" {
		b.Failure = failure(portfolio.NotPriced, "positions", "%s: %s", r.records.Locate(row.line), row.unpriced)
	}
	return nil
}

// addPosition reads a row into a portfolio. Its error says what is wrong with the row.
func (r *reader) addPosition(b *book, row row) error {
	if row.overflows {
		return errors.New("it has more cells than the header. A number with a separator in it needs quotes")
	}
	for role := netAssets; role < roles; role++ {
		cell := row.cells[role]
		b.stated[role] = cmp.Or(b.stated[role], cell)
		if cell != "" && !strings.EqualFold(cell, b.stated[role]) {
			return fmt.Errorf("%s is %.40q here and %.40q before, and a portfolio has only one",
				headings[role][0], cell, b.stated[role])
		}
	}
	if row.cells[asset] == "" {
		return errors.New("it names no asset")
	}
	size, sign, err := r.parseSize(row)
	if err != nil {
		return err
	}
	cure := `convert all to one currency, and name it in the heading, as in "amount (USD)"`
	if r.Quantities {
		cure = portfolio.OneCurrencyCure
	}
	if err := b.keepOneCurrency(sign, strings.ToUpper(row.cells[currency])); err != nil {
		return fmt.Errorf("%w: %s", err, cure)
	}
	position := portfolio.Position{Asset: row.cells[asset], Class: portfolio.Class(row.cells[class])}
	position.Amount, err = signed(size, row.cells[side])
	if err != nil {
		return err
	}
	if row.countsShort && position.Amount > 0 && !r.isNamed(amount) {
		return errors.New("the quantity is negative and the amount is not. Give a short position a minus, " +
			"or name the column of the amount to have it read as it stands")
	}
	position.Horizon, err = r.parseHorizon(row.cells[horizon])
	b.Positions = append(b.Positions, position)
	return err
}

// keepOneCurrency refuses a sign beside an amount, or a code in the column of currencies, that differs
// from an earlier one. Either may be empty.
func (b *book) keepOneCurrency(sign, code string) error {
	b.currencySign = cmp.Or(b.currencySign, sign)
	if sign != "" && sign != b.currencySign {
		return fmt.Errorf("the amount is in %s and an earlier one in %s", sign, b.currencySign)
	}
	b.stated[currency] = cmp.Or(b.stated[currency], code)
	if code != "" && code != b.stated[currency] {
		return fmt.Errorf("the currency is %.40q and an earlier one %.40q", code, b.stated[currency])
	}
	return nil
}

// signed applies a side to an amount. A short position is short whether or not its amount has a minus as well.
func signed(size float64, side string) (float64, error) {
	switch sheet.Key(side) {
	case "":
		return size, nil
	case "short", "s", "sell", "sold":
		return min(size, -size), nil
	case "long", "l", "buy", "b", "bought":
		if size < 0 {
			return 0, errors.New("the side is long and the amount negative")
		}
		return size, nil
	}
	return 0, fmt.Errorf("the side %.40q is neither long nor short", side)
}

// finish returns a book's portfolio, with what was stated for all of it.
func (r *reader) finish(b *book) regulatory.Portfolio {
	p := b.Portfolio
	fail := func(field, format string, args ...any) { // The first failure stands.
		p.Failure = cmp.Or(p.Failure, failure(fault.InvalidValue, field, format, args...))
	}
	positiveAmount := func(field, cell string) float64 {
		x, _, err := r.parseAmount(cell, field)
		if err != nil {
			fail(field, "%v", err)
		} else if x <= 0 {
			fail(field, "%.40q is not an amount above 0", cell)
		}
		return x
	}
	stated := b.stated
	if stated[netAssets] != "" {
		p.NetAssets = positiveAmount("net_assets", stated[netAssets])
	}
	if stated[varLimit] != "" {
		p.VaRLimit = &portfolio.Limit{Amount: positiveAmount("var_limit", stated[varLimit])}
	}
	from, to := stated[stressFrom], stated[stressTo]
	if from != "" || to != "" { // The batch refuses what is no plain day.
		p.StressPeriod = &regulatory.Period{From: sheet.PlainDay(from), To: sheet.PlainDay(to)}
	}
	p.FundRule = funds.Rule(strings.ToLower(stated[fundRule]))
	if strings.HasSuffix(sheet.Key(stated[fundRule]), "18f4") {
		p.FundRule = funds.SEC18f4
	}
	other := r.byName[r.spelling(stated[reference])]
	switch {
	case stated[reference] == "":
	case other == nil || other.Failure != nil:
		fail("reference", "the file has no sound portfolio %.100q", stated[reference])
	default:
		p.Reference = other.Positions
	}
	return p
}
