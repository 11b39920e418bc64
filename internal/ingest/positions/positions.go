// Package positions reads a file of positions, a row each, into the portfolios of a regulatory batch.
// A fault in a row fails that row's portfolio alone. docs/regulatory.md describes the file.
package positions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on a file. MaxBytes holds also for what it unpacks to.
const (
	MaxBytes   = 256 << 20
	MaxRows    = 2_000_000
	MaxColumns = 1000
)

// Options settle what a file leaves open. An error's Field is the name of one, in lower case.
type Options struct {
	// Portfolio names the positions of a file that has no column of portfolios.
	Portfolio string
	// Sheet defaults to the one that has a header of positions.
	Sheet string
	// Encoding is a label such as "windows-1250". A byte-order mark overrides it.
	Encoding string
	// Decimal is "point" or "comma".
	Decimal string
	// Quantities says that the returns are differences of prices, so that positions are quantities, not money.
	Quantities bool
	// AsOf, unless it is empty, chooses among dated rows. TradingDay is the last up to it.
	AsOf, TradingDay string
	// AllowStale accepts positions of any earlier date, with a warning.
	AllowStale bool
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string
}

type reader struct {
	Options
	warnings []fault.Warning
	header   *header
	// unit is "line" or "row".
	unit string
	// separator is 0 in a workbook.
	separator rune
	decimal   byte
	books     []*book
	byName    map[string]*book
	// misdated are the portfolios that have no positions for the as-of date.
	misdated map[string]*regulatory.Failure
}

// book is a portfolio under way. stated has the cells that hold for all of it.
type book struct {
	regulatory.Portfolio
	stated [roles]string
}

// Read takes CSV in any usual dialect, gzipped or not, or xlsx. The portfolios are in the file's order.
// It refuses with a *fault.Error a file whose faults cannot be laid on one portfolio.
func Read(ctx context.Context, file io.Reader, options Options) ([]regulatory.Portfolio, []fault.Warning, error) {
	r := &reader{Options: options, byName: map[string]*book{}}
	if !slices.Contains([]string{"", "point", "comma"}, r.Decimal) {
		return nil, nil, fault.Errorf(fault.InvalidValue, "decimal", `%.40q is neither "point" nor "comma"`, r.Decimal)
	}
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, r.DateOrder) {
		return nil, nil, fault.Errorf(fault.InvalidValue, "date_order",
			"%.40q is none of dmy, mdy and ymd", r.DateOrder)
	}
	rows, err := r.open(ctx, file)
	if err == nil {
		rows, err = r.chooseDates(rows)
	}
	if err != nil {
		return nil, nil, err
	}
	if err := r.settleDecimal(rows); err != nil {
		return nil, nil, err
	}
	for _, row := range rows {
		if err := cmp.Or(r.add(row), ctx.Err()); err != nil {
			return nil, nil, err
		}
	}
	if len(r.books) == 0 {
		return nil, nil, malformed("there is a header and no position")
	}
	portfolios := make([]regulatory.Portfolio, len(r.books))
	for i, b := range r.books {
		portfolios[i] = r.finish(b)
	}
	return portfolios, r.warnings, nil
}

func malformed(format string, args ...any) error {
	return fault.Errorf(table.MalformedFile, "", format, args...)
}

func (r *reader) warn(code fault.Code, format string, args ...any) {
	const most = 20
	if len(r.warnings) < most {
		r.warnings = append(r.warnings, fault.Warnf(code, format, args...))
	} else if len(r.warnings) == most {
		r.warnings = append(r.warnings,
			fault.Warnf(table.MoreWarnings, "there are more warnings, which are not listed"))
	}
}

func (r *reader) nameOf(row row) string {
	if !r.header.has(portfolio) {
		return cmp.Or(r.Portfolio, "portfolio")
	}
	return row.cells[portfolio]
}

func (r *reader) add(row row) error {
	name := r.nameOf(row)
	if r.isAside(row) {
		r.warn(table.RowsSkipped, "%s %d is a total or a note, and was left out", r.unit, row.line)
		return nil
	}
	if name == "" {
		return malformed("%s %d names no portfolio: give it on every row", r.unit, row.line)
	}
	b := r.byName[name]
	if b == nil {
		b = &book{Portfolio: regulatory.Portfolio{Name: name, Failure: r.misdated[name]}}
		r.books = append(r.books, b)
		r.byName[name] = b
	}
	if b.Failure == nil {
		if err := r.readRow(b, row); err != nil {
			b.Failure = &regulatory.Failure{
				Code:    fault.InvalidValue,
				Field:   "positions",
				Message: fmt.Sprintf("%s %d: %v", r.unit, row.line, err),
			}
		}
	}
	return nil
}

// isAside finds totals, and notes that fill one cell and name no portfolio so far.
func (r *reader) isAside(row row) bool {
	first := row.cells[portfolio]
	if row.filled == 1 && row.cells[amount] == "" && r.byName[first] == nil &&
		(r.header.has(portfolio) || row.cells[asset] == "") {
		return true
	}
	isTotal := func(cell string) bool { return slices.Contains(totalWords, key(cell)) }
	return row.cells[asset] == "" && isTotal(first) ||
		first == "" && r.header.has(portfolio) && isTotal(row.cells[asset])
}

func (r *reader) readRow(b *book, row row) error {
	if row.overflows {
		return errors.New("it has more cells than the header. A number with a separator in it needs quotes")
	}
	for role := netAssets; role < roles; role++ {
		if cell, earlier := row.cells[role], b.stated[role]; cell != "" && earlier != "" &&
			!strings.EqualFold(cell, earlier) {
			return fmt.Errorf("%s is %.40q here and %.40q before, and a portfolio has only one",
				headings[role][0], cell, earlier)
		}
		b.stated[role] = cmp.Or(b.stated[role], row.cells[role])
	}
	position := regulatory.Position{Asset: row.cells[asset], Class: regulatory.Class(row.cells[class])}
	if position.Asset == "" {
		return errors.New("it names no asset")
	}
	var unit string
	var err error
	if position.Amount, unit, err = r.number(row.cells[amount], "amount"); err != nil {
		return err
	}
	b.stated[symbol] = cmp.Or(b.stated[symbol], unit)
	if unit != "" && unit != b.stated[symbol] {
		return fmt.Errorf("the amount is in %s and an earlier one in %s: convert all to one currency",
			unit, b.stated[symbol])
	}
	code := strings.ToUpper(row.cells[currency])
	b.stated[currency] = cmp.Or(b.stated[currency], code)
	if code != "" && code != b.stated[currency] {
		return fmt.Errorf("the currency is %.40q and an earlier one %.40q: convert all to one currency, "+
			`and name it in the heading, as in "amount (USD)"`, code, b.stated[currency])
	}
	if position.Amount, err = signed(position.Amount, row.cells[side]); err != nil {
		return err
	}
	position.Horizon, err = r.days(row.cells[horizon])
	b.Positions = append(b.Positions, position)
	return err
}

// signed takes a short position to be short whether or not its amount has a minus as well.
func signed(size float64, side string) (float64, error) {
	switch key(side) {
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

func (r *reader) finish(b *book) regulatory.Portfolio {
	p := b.Portfolio
	fail := func(field string, err error) {
		if err != nil && p.Failure == nil {
			p.Failure = &regulatory.Failure{Code: fault.InvalidValue, Field: field, Message: err.Error()}
		}
	}
	positive := func(field, cell string) float64 {
		x, _, err := r.number(cell, field)
		fail(field, err)
		if x <= 0 {
			fail(field, fmt.Errorf("%.40q is not an amount above 0", cell))
		}
		return x
	}
	if cell := b.stated[netAssets]; cell != "" {
		p.NetAssets = positive("net_assets", cell)
	}
	if cell := b.stated[varLimit]; cell != "" {
		p.VaRLimit = &regulatory.VaRLimit{Amount: positive("var_limit", cell)}
	}
	if from, to := b.stated[stressFrom], b.stated[stressTo]; from != "" || to != "" {
		p.StressPeriod = &regulatory.Period{From: isoDate(from), To: isoDate(to)}
	}
	p.FundRule = regulatory.FundRule(strings.ToLower(b.stated[fundRule]))
	if strings.HasSuffix(key(b.stated[fundRule]), "18f4") {
		p.FundRule = regulatory.SEC18f4
	}
	if name := b.stated[reference]; name != "" {
		if other := r.byName[name]; other == nil || other.Failure != nil {
			fail("reference", fmt.Errorf("the file has no sound portfolio %.100q", name))
		} else {
			p.Reference = other.Positions
		}
	}
	return p
}
