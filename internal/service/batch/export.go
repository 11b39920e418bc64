package batch

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/export"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Export writes a batch as a file, and returns a name for it, which says if the batch is
// incomplete. After an error, what was written must not be kept.
func (s *Service) Export(
	ctx context.Context, w io.Writer, id string, params contract.ExportBatchParams,
) (name string, err error) {
	err = cmp.Or(contract.CheckEnum("format", params.Format), contract.CheckEnum("layout", params.Layout))
	if err != nil {
		return "", err
	}
	format := cmp.Or(params.Format, contract.BatchFormatJSON)
	layout := export.Layout(params.Layout)
	switch {
	case format == contract.BatchFormatJSON && layout != "":
		return "", fault.Errorf(fault.UnusedOption, "layout", "is for format=csv or format=xlsx")
	case format == contract.BatchFormatCsv:
		layout = cmp.Or(layout, export.Figures)
	}
	batch, err := s.load(ctx, id)
	if err != nil {
		return "", err
	}
	write := func(_ context.Context, results regulatory.Results) error {
		switch {
		case format == contract.BatchFormatJSON:
			return export.JSON(w, replyOf(batch), results)
		case format == contract.BatchFormatCsv:
			return export.CSV(w, layout, &batch.Summary, results)
		case layout == "":
			return export.XLSX(w, &batch.Summary, results)
		default:
			return export.XLSX(w, &batch.Summary, results, layout)
		}
	}
	query := queryFor(batch.ID, params.Portfolio)
	query.WithHistory = layout == export.Daily
	err = s.writeResults(ctx, batch, query, write)
	return fileName(batch, cmp.Or(string(layout), "batch"), string(format)), err
}

// Review is Export for the model review, an HTML page.
func (s *Service) Review(
	ctx context.Context, w io.Writer, id string, params contract.ReviewBatchParams,
) (name string, err error) {
	batch, err := s.load(ctx, id)
	if err != nil {
		return "", err
	}
	options := export.ReviewOptions{
		From:  params.From,
		To:    params.To,
		Facts: []export.Fact{{Name: "Batch", Value: batch.ID.String()}, {Name: "Build", Value: batch.Build.Version}},
		Earlier: func(ctx context.Context, name string) ([]*regulatory.History, error) {
			return s.historiesBack(ctx, batch, name, params.From, params.To)
		},
	}
	query := queryFor(batch.ID, params.Portfolio)
	query.WithHistory = true
	err = s.writeResults(ctx, batch, query, func(ctx context.Context, results regulatory.Results) error {
		return export.Review(ctx, w, &batch.Summary, results, options)
	})
	return fileName(batch, "review", "html"), err
}

// fileName returns one such as 2024-06-28-corep-incomplete.csv.
func fileName(batch *document.Batch, content, extension string) string {
	if batch.Summary.Status != regulatory.Complete {
		content += "-" + string(batch.Summary.Status)
	}
	return fmt.Sprintf("%s-%s.%s", batch.Summary.AsOf, content, extension)
}

// writeResults runs write on a worker, with the results of a query for one portfolio or for all. It fails if
// any of them turns out to be absent.
func (s *Service) writeResults(
	ctx context.Context,
	batch *document.Batch,
	query store.ResultQuery,
	write func(context.Context, regulatory.Results) error,
) error {
	wanted := cmp.Or(len(query.Portfolios), batch.Summary.Portfolios)
	read := 0
	counted := func(yield func(*regulatory.Result, error) bool) {
		for result, err := range s.storedResults(ctx, query) {
			read++
			if !yield(result, err) {
				return
			}
		}
	}
	_, err := s.env.Run(ctx, exportTask(wanted), func(ctx context.Context, _ volatility.Runner) error {
		return write(ctx, counted)
	})
	if err != nil || read == wanted {
		return err
	}
	if len(query.Portfolios) > 0 {
		return errNotInBatch(query.Portfolios[0])
	}
	id := batch.ID.String()
	if _, err := s.load(ctx, id); err != nil { // It was deleted meanwhile.
		return err
	}
	return document.Unreadable("batch "+id, fmt.Sprintf("it has %d of its %d results", read, wanted))
}
