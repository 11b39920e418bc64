package batch

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/covariance"
)

// batchNeed estimates the memory of a batch's job. A worker's part is a fit on its way to the store, or a chunk.
func batchNeed(ctx context.Context, in *batchStep) (memory.Need, error) {
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return memory.Need{}, err
	}
	need := valuationNeed(plan)
	asked := in.Request.Request
	if asked.Model == nil {
		assets, days := plan.LargestFit()
		fit := memory.Need(asked.Spec.FitMemory(len(assets), days)).Alone()
		sample := returns.Outline{Series: len(assets), Rows: days, Values: len(assets) * days}
		need.Part = max(need.Part, fit+models.VersionBytes(sample))
	}
	return need, nil
}

// verificationNeed is batchNeed without the fits.
func (s *Service) verificationNeed(ctx context.Context, in *verificationStep) (memory.Need, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil || r.valuation == nil {
		return memory.Need{}, err
	}
	return valuationNeed(r.valuation.plan), nil
}

// valuationNeed estimates the memory of the simulation and of the chunks of portfolios.
func valuationNeed(plan *regulatory.Plan) memory.Need {
	assets, _ := plan.LargestFit()
	simulation := covariance.Spec{}.SimulateMemory(len(assets), funds.HoldingDays)
	return memory.Need(plan.Memory()).Plus(memory.Need(simulation))
}

// submissionTask is that of a batch's checks. A file that is packed raises the claim itself.
func submissionTask(req contract.BatchRequest, outline returns.Outline) work.Task {
	const perPosition, perPortfolio, perFileByte = 250, 4 << 10, 12
	held := sizes.Product(perPortfolio, len(req.Portfolios)) + datasets.JobInputCopies*outline.PanelBytes()
	for _, p := range req.Portfolios {
		held += sizes.Product(perPosition, len(p.Positions)+len(p.Weights)+len(p.Reference)+len(p.ActualPnl))
	}
	for _, file := range []*contract.BatchFile{req.PositionsFile, req.ActualPnlFile} {
		if file != nil {
			held += sizes.Product(perFileByte, len(file.Text)+len(file.Base64))
		}
	}
	return work.Task{
		Operation:  metrics.Batch,
		Cost:       time.Second,
		Urgent:     true,
		Need:       work.Shared(outline.CleaningBytes() + held/2),
		ReplyBytes: held / 2,
	}
}

// exportTask is that of a file of a batch's results, which are read a page at a time. All of a
// large file but its head is on disk.
func exportTask(results int) work.Task {
	const perResult, perRow, head = 160 << 10, 8 << 10, 32 << 20
	const writer = 8 << 20
	page := sizes.Product(perResult, min(results, resultsAtOnce))
	return work.Task{
		Operation:  metrics.Batch,
		Cost:       time.Second,
		Urgent:     true,
		Need:       work.Shared(writer + page + sizes.Product(perRow, results)),
		ReplyBytes: min(sizes.Product(perResult, results), head),
	}
}
