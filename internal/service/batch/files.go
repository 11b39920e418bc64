package batch

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/positions"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/tradingdays"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// readPositionsFile returns the portfolios of the request's file of positions, if it has one.
func (sub *submission) readPositionsFile(ctx context.Context) ([]regulatory.Portfolio, error) {
	const field = "positions_file"
	file := sub.req.PositionsFile
	if file == nil {
		return nil, nil
	}
	content, err := contentOf(field, file)
	if err != nil {
		return nil, err
	}
	lastDay := tradingdays.LastDay(sub.data.Data)
	filed, warnings, err := positions.Read(ctx, content, positions.Options{
		Portfolio:  file.Portfolio,
		Sheet:      file.Sheet,
		Encoding:   file.Encoding,
		Decimal:    file.Decimal,
		DateOrder:  file.DateOrder,
		Columns:    file.Columns,
		Assets:     sub.outline.Names,
		Quantities: sub.outline.Units == market.Absolute,
		AsOf:       cmp.Or(sub.req.AsOf, lastDay),
		TradingDay: lastDay,
		AllowStale: sub.req.AllowStale,
	})
	sub.warnOfFile(field, warnings)
	return filed, faults.Nest(err, fault.PathOf(field))
}

// readActualFile adds to the portfolios the request's file of actual P&L, if it has one.
func (sub *submission) readActualFile(ctx context.Context) error {
	const field = "actual_pnl_file"
	file := sub.req.ActualPnlFile
	if file == nil {
		return nil
	}
	content, err := contentOf(field, file)
	if err != nil {
		return err
	}
	if file.Portfolio != "" {
		return fault.Errorf(fault.UnusedOption, "actual_pnl_file.portfolio", "is for positions_file")
	}
	if len(file.Columns) > 0 {
		return fault.Errorf(fault.UnusedOption, "actual_pnl_file.columns", "is for positions_file")
	}
	options := table.Options{
		Sheet:     file.Sheet,
		Encoding:  file.Encoding,
		Decimal:   file.Decimal,
		DateOrder: file.DateOrder,
	}
	warnings, err := positions.ReadActual(ctx, content, options, sub.input.Request.Portfolios)
	sub.warnOfFile(field, warnings)
	return faults.Nest(err, fault.PathOf(field))
}

// contentOf refuses a file that has its content in neither form, or in both.
func contentOf(field string, file *contract.BatchFile) (io.Reader, error) {
	switch {
	case (file.Text == "") == (len(file.Base64) == 0):
		return nil, fault.Errorf(faults.MissingField, field, "needs its content, in one of text and base64")
	case file.Text != "":
		return strings.NewReader(file.Text), nil
	}
	return bytes.NewReader(file.Base64), nil
}

// warnOfFile adds the warnings on a file to those of the batch, each after the file's field.
func (sub *submission) warnOfFile(field string, warnings []fault.Warning) {
	for _, w := range warnings {
		sub.input.Warnings = append(sub.input.Warnings, fault.Warnf(w.Code, "%s: %s", field, w.Message))
	}
}
