package positions

import (
	"bytes"
	"context"
	"io"
	"math"
	"slices"
	"strings"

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
	t, account, err := readDated(ctx, file, options)
	if err != nil {
		return nil, err
	}
	if t.Clock != table.Days {
		return nil, fault.Errorf(fault.InvalidValue, "date_column",
			"actual P&L needs a date, without a time, on each row")
	}
	places := make(map[string]int, len(portfolios))
	folded := make(map[string][]int, len(portfolios))
	for i, p := range portfolios {
		places[p.Name], folded[strings.ToLower(p.Name)] = i, append(folded[strings.ToLower(p.Name)], i)
	}
	dates := t.Dates()
	warnings := account.Warnings
	var strays []string
	for _, c := range t.Columns {
		i, found := places[c.Name]
		if alike := folded[strings.ToLower(c.Name)]; !found && len(alike) == 1 { // in another letter case
			i, found = alike[0], true
		}
		if !found && (len(portfolios) != 1 || len(t.Columns) > 1 || account.NameColumn != "") {
			strays = append(strays, c.Name)
			continue
		}
		p := &portfolios[i]
		p.Actual = slices.Clip(p.Actual)
		for row, amount := range c.Values {
			if !math.IsNaN(amount) {
				p.Actual = append(p.Actual, regulatory.Profit{Date: dates[row], Amount: amount})
			}
		}
	}
	if shown := strays[:min(len(strays), 10)]; len(strays) == len(t.Columns) {
		return nil, fault.Errorf(table.UnknownColumn, "",
			"the file has P&L for none of the portfolios; it names %.100q", shown)
	} else if strays != nil {
		warnings = append(warnings, fault.Warnf(regulatory.UnmatchedActual,
			"%d names in the file are those of no portfolio, among them %.100q", len(strays), shown))
	}
	return warnings, nil
}

// readDated reads again if a column of portfolios was passed over, as it is where no date repeats.
func readDated(ctx context.Context, file io.Reader, options table.Options) (*table.Table, *table.Account, error) {
	content, err := load(file)
	if err != nil {
		return nil, nil, err
	}
	options.Holds, options.Units = market.Returns, market.Absolute
	t, account, err := table.Read(ctx, bytes.NewReader(content), options)
	if err != nil || options.NameColumn != "" || account.NameColumn != "" {
		return t, account, err
	}
	for _, part := range account.Ignored {
		if slices.ContainsFunc(headings[portfolio], func(name string) bool { return key(name) == key(part.Name) }) {
			options.NameColumn = part.Name
			return table.Read(ctx, bytes.NewReader(content), options)
		}
	}
	return t, account, nil
}
