package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/covariance"
)

// readReturns returns the percent log returns of the pair and then the others, between the rows on
// which all of them have a positive price.
func readReturns(
	ctx context.Context, w io.Writer, path string, pair, others []string,
) (data covariance.Data, err error) {
	file, err := os.Open(path)
	if err != nil {
		return data, err
	}
	defer file.Close()
	sheet, account, err := table.Read(ctx, file, table.Options{Holds: market.Prices})
	if err != nil {
		return data, err
	}
	prices, err := choose(sheet, pair, others)
	if err != nil {
		return data, err
	}
	for _, warning := range account.WarningsFor(prices) {
		fmt.Fprintf(w, "warning %s: %s\n", warning.Code, warning.Message)
	}
	data = covariance.Data{Assets: prices.Names(), Returns: make([][]float64, len(prices.Columns))}
	last := -1 // the latest row with all prices
	for row := range prices.Rows() {
		if slices.ContainsFunc(prices.Columns, func(c table.Column) bool { return !(c.Values[row] > 0) }) {
			continue
		}
		if last >= 0 {
			for i, c := range prices.Columns {
				data.Returns[i] = append(data.Returns[i], 100*math.Log(c.Values[row]/c.Values[last]))
			}
		}
		last = row
	}
	days := len(data.Returns[0])
	if days == 0 {
		return data, errors.New("fewer than two rows have a positive price in every column")
	}
	fmt.Fprintf(w, "%d returns; %d rows dropped for a price that is missing or not positive\n",
		days, prices.Rows()-days-1)
	return data, nil
}

// choose returns the columns of the pair and then the others. The pair defaults to the first two that are not
// named, and the others to all the rest.
func choose(sheet *table.Table, pair, others []string) (*table.Table, error) {
	if len(pair) != 0 && len(pair) != 2 {
		return nil, errors.New("-pair takes two columns")
	}
	all, err := sheet.Select()
	if err != nil {
		return nil, err
	}
	named, err := sheet.Select(slices.Concat(pair, others)...) // in the file's spelling
	if err != nil {
		return nil, err
	}
	names := named.Names()[:len(pair)+len(others)]
	rest := slices.DeleteFunc(all.Names(), func(name string) bool { return slices.Contains(names, name) })
	if len(pair) == 0 {
		count := min(2, len(rest))
		names = slices.Concat(rest[:count], names)
		rest = rest[count:]
	}
	if len(others) == 0 {
		names = append(names, rest...)
	}
	if len(names) < max(3, 2+len(others)) {
		return nil, fmt.Errorf("the study needs a pair of columns and at least one more; the file has %q", all.Names())
	}
	return sheet.Select(names...)
}
