package batch

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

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
	if err := cmp.Or(contract.CheckEnum("format", params.Format),
		contract.CheckEnum("layout", params.Layout)); err != nil {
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
	query := store.ResultQuery{WithHistory: layout == export.Daily}
	err = s.writeBatch(ctx, id, params.Portfolio, query,
		func(_ context.Context, rec *batchRecord, results regulatory.Results) error {
			name = rec.fileName(cmp.Or(string(layout), "batch"), string(format))
			switch {
			case format == contract.BatchFormatJSON:
				return export.JSON(w, rec.show(), results)
			case format == contract.BatchFormatCsv:
				return export.CSV(w, layout, &rec.Summary, results)
			case layout == "":
				return export.XLSX(w, &rec.Summary, results)
			default:
				return export.XLSX(w, &rec.Summary, results, layout)
			}
		})
	return name, err
}

// Review is Export for the model review, an HTML page.
func (s *Service) Review(
	ctx context.Context, w io.Writer, id string, params contract.ReviewBatchParams,
) (name string, err error) {
	err = s.writeBatch(ctx, id, params.Portfolio, store.ResultQuery{WithHistory: true},
		func(ctx context.Context, rec *batchRecord, results regulatory.Results) error {
			name = rec.fileName("review", "html")
			return export.Review(ctx, w, &rec.Summary, results, export.ReviewOptions{
				From: params.From, To: params.To,
				Facts: []export.Fact{
					{Name: "Batch", Value: rec.ID.String()},
					{Name: "Build", Value: rec.Build.Version},
				},
				Earlier: func(ctx context.Context, portfolio string) ([]*regulatory.History, error) {
					return s.historiesBack(ctx, rec, portfolio, params.From, params.To)
				},
			})
		})
	return name, err
}

func (r *batchRecord) fileName(content, extension string) string {
	if r.Summary.Status != regulatory.Complete {
		content += "-" + string(r.Summary.Status)
	}
	return fmt.Sprintf("%s-%s.%s", r.Summary.AsOf, content, extension)
}

// writeBatch runs write on a worker, with the results of one portfolio or else of all.
func (s *Service) writeBatch(
	ctx context.Context,
	id, portfolio string,
	query store.ResultQuery,
	write func(context.Context, *batchRecord, regulatory.Results) error,
) error {
	rec, err := s.loadBatch(ctx, id)
	if err != nil {
		return err
	}
	query.Batch = rec.ID
	if portfolio != "" {
		query.Portfolios = []string{portfolio}
	}
	read := 0
	results := func(yield func(*regulatory.Result, error) bool) {
		for result, err := range s.storedResults(ctx, query) {
			read++
			if !yield(result, err) {
				return
			}
		}
	}
	t := exportTask(rec.Summary.Portfolios)
	if portfolio != "" {
		t = exportTask(1)
	}
	_, err = s.env.Run(ctx, t, func(ctx context.Context, _ volatility.Runner) error { return write(ctx, rec, results) })
	switch {
	case err != nil:
		return err
	case portfolio != "" && read == 0:
		return errNotInBatch(portfolio)
	case portfolio == "" && read != rec.Summary.Portfolios:
		_, deleted := s.loadBatch(ctx, id)
		return cmp.Or(deleted,
			document.Unreadable("batch "+id, fmt.Sprintf("it has %d of its %d results", read, rec.Summary.Portfolios)))
	}
	return nil
}

// historiesBack returns as few of a portfolio's earlier histories as cover a period. Batches that
// came after this one play no part, so its review does not change as they are added.
func (s *Service) historiesBack(
	ctx context.Context, rec *batchRecord, portfolio, from, to string,
) (all []*regulatory.History, err error) {
	runs, err := s.env.Store.PortfolioRuns(ctx, portfolio, rec.Summary.Date, rec.ID)
	if err != nil {
		return nil, err
	}
	own, err := s.namedResults(ctx, rec.ID, []string{portfolio})
	if err != nil || own[portfolio] == nil || own[portfolio].History == nil {
		return nil, err
	}
	// Every day after covered is in hand, or not wanted.
	for covered := own[portfolio].History.Dates[0]; len(runs) > 0 && covered >= cmp.Or(from, "9") &&
		len(all) < export.MaxEarlier; {
		covered = min(covered, cmp.Or(to, covered))
		next := max(0, len(runs)-1)
		if before := slices.IndexFunc(runs, func(run store.Predecessor) bool {
			return run.Date < covered
		}); before >= 0 {
			next = max(0, before-1)
		}
		found, err := s.namedResults(ctx, runs[next].Batch, []string{portfolio})
		if err != nil {
			return nil, err
		}
		runs = runs[next+1:]
		if found[portfolio] != nil && found[portfolio].History != nil {
			all = append(all, found[portfolio].History)
			covered = found[portfolio].History.Dates[0]
		}
	}
	return all, nil
}
