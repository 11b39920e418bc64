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
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/covariance"
)

func batchNeed(ctx context.Context, in *batchStep) (memory.Need, error) {
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return memory.Need{}, err
	}
	need := valuingNeed(plan)
	if asked := in.Request.Request; asked.Model == nil {
		assets, days := plan.LargestFit()
		fit := memory.Need(asked.Spec.FitMemory(len(assets), days)).Alone()
		need.Part = max(need.Part, fit+models.VersionBytes(returns.Outline{
			Series: len(assets),
			Rows:   days,
			Values: len(assets) * days,
		}))
	}
	return need, nil
}

func (s *Service) verificationNeed(ctx context.Context, in *verificationStep) (memory.Need, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil || r.work == nil {
		return memory.Need{}, err
	}
	return valuingNeed(r.work.plan), nil
}

func valuingNeed(plan *regulatory.Plan) memory.Need {
	const steps = 20
	assets, _ := plan.LargestFit()
	return memory.Need(plan.Memory()).Plus(memory.Need(covariance.Spec{}.SimulateMemory(len(assets), steps)))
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
		Need:       work.Shared(outline.CleaningBytes() + held/2),
		ReplyBytes: held / 2,
	}
}

// exportTask is that of a file of a batch's results, which are read a page at a time. All of a
// large file but its head is on disk.
func exportTask(portfolios int) work.Task {
	const perResult, perRow, head = 160 << 10, 8 << 10, 32 << 20
	return work.Task{
		Operation: metrics.Batch,
		Cost:      time.Second,
		Need: work.Shared(8<<20 + sizes.Product(perResult, min(portfolios, resultsAtOnce)) +
			sizes.Product(perRow, portfolios)),
		ReplyBytes: min(sizes.Product(perResult, portfolios), head),
	}
}
