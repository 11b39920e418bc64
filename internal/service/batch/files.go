package batch

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/positions"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

func readPositionsFile(
	ctx context.Context, file *contract.BatchFile, options positions.Options,
) (all []regulatory.Portfolio, _ []fault.Warning, _ error) {
	warnings, err := withBatchFile("positions_file", file,
		func(content io.Reader) (warnings []fault.Warning, err error) {
			options.Portfolio = file.Portfolio
			options.Sheet = file.Sheet
			options.Encoding = file.Encoding
			options.Decimal, options.DateOrder = file.Decimal, file.DateOrder
			all, warnings, err = positions.Read(ctx, content, options)
			return warnings, err
		})
	return all, warnings, err
}

func addActualFile(
	ctx context.Context, portfolios []regulatory.Portfolio, file *contract.BatchFile,
) ([]fault.Warning, error) {
	return withBatchFile("actual_pnl_file", file, func(content io.Reader) ([]fault.Warning, error) {
		if file.Portfolio != "" {
			return nil, fault.Errorf(fault.UnusedOption, "portfolio", "is for positions_file")
		}
		options := table.Options{
			Sheet:     file.Sheet,
			Encoding:  file.Encoding,
			Decimal:   file.Decimal,
			DateOrder: file.DateOrder,
		}
		return positions.ReadActual(ctx, content, options, portfolios)
	})
}

// withBatchFile reads a file, if there is one, and lays its refusal and its warnings on its field.
func withBatchFile(
	field string, file *contract.BatchFile, read func(io.Reader) ([]fault.Warning, error),
) ([]fault.Warning, error) {
	var content io.Reader
	switch {
	case file == nil:
		return nil, nil
	case (file.Text == "") == (len(file.Base64) == 0):
		return nil, fault.Errorf(faults.MissingField, field, "needs its content, in one of text and base64")
	case file.Text != "":
		content = strings.NewReader(file.Text)
	default:
		content = bytes.NewReader(file.Base64)
	}
	warnings, err := read(content)
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return nil, &fault.Error{
			Code:    refusal.Code,
			Field:   strings.TrimSuffix(field+"."+refusal.Field, "."),
			Message: refusal.Message,
		}
	}
	for i := range warnings {
		warnings[i].Message = field + ": " + warnings[i].Message
	}
	return warnings, err
}
