package positions

import (
	"bytes"
	"context"
	"io"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// ReadActual adds a file of actual P&L to the portfolios. It is read as any dated table: with a column
// for each portfolio, or with rows of date, portfolio and amount. A lone column goes to a lone portfolio.
func ReadActual(
	ctx context.Context, file io.Reader, options table.Options, portfolios []regulatory.Portfolio,
) ([]fault.Warning, error) {
	t, account, err := readProfitTable(ctx, file, options)
	if err != nil {
		return nil, err
	}
	if t.Clock != table.Days {
		return nil, fault.Errorf(fault.InvalidValue, "date_column",
			"actual P&L needs a date, without a time, on each row")
	}
	lone := len(portfolios) == 1 && len(t.Columns) == 1 && account.NameColumn == ""
	find := Finder(portfolios)
	dates := t.Dates()
	var unmatched []string
	for _, c := range t.Columns {
		p := find(c.Name)
		if lone {
			p = &portfolios[0]
		}
		if p == nil {
			unmatched = append(unmatched, c.Name)
			continue
		}
		p.Actual = slices.Clip(p.Actual) // The caller may share its array.
		for row, amount := range c.Values {
			if !math.IsNaN(amount) {
				p.Actual = append(p.Actual, regulatory.Profit{Date: dates[row], Amount: amount})
			}
		}
	}
	shown := unmatched[:min(len(unmatched), 10)]
	switch len(unmatched) {
	case len(t.Columns):
		return nil, fault.Errorf(table.UnknownColumn, "",
			"the file has P&L for none of the portfolios; it names %.100q", shown)
	case 0:
		return account.Warnings, nil
	}
	return append(account.Warnings, fault.Warnf(regulatory.UnmatchedActual,
		"%d names in the file are those of no portfolio, among them %.100q", len(unmatched), shown)), nil
}

// Finder returns a function that finds the portfolio of a name, or the only one that has it
// in another letter case or form of Unicode, or nil.
func Finder(portfolios []regulatory.Portfolio) func(name string) *regulatory.Portfolio {
	exact := map[string]*regulatory.Portfolio{}
	inAnyCase := map[string][]*regulatory.Portfolio{}
	for i, p := range portfolios {
		key := nameKey(p.Name)
		exact[p.Name] = &portfolios[i]
		inAnyCase[key] = append(inAnyCase[key], &portfolios[i])
	}
	return func(name string) *regulatory.Portfolio {
		alike := inAnyCase[nameKey(name)]
		if len(alike) == 1 {
			return alike[0]
		}
		return exact[name]
	}
}

// readProfitTable reads a table of amounts. It reads again if a column of portfolios was passed over,
// as it is where no date repeats.
func readProfitTable(ctx context.Context, file io.Reader, options table.Options) (*table.Table, *table.Account, error) {
	content, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, nil, err
	}
	if len(content) > MaxBytes {
		return nil, nil, sheet.ExceedsMiB(MaxBytes)
	}
	options.Holds = market.Returns
	options.Units = market.Absolute
	t, account, err := table.Read(ctx, bytes.NewReader(content), options)
	if err != nil || options.NameColumn != "" || account.NameColumn != "" {
		return t, account, err
	}
	for _, part := range account.Ignored {
		if findHeading([]string{sheet.Key(part.Name)}, headings[portfolioName]) >= 0 {
			options.NameColumn = part.Name
			return table.Read(ctx, bytes.NewReader(content), options)
		}
	}
	return t, account, nil
}
