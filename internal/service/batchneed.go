package service

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/volatility"
)

func batchNeed(ctx context.Context, in *batchStep) (memory.Need, error) {
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return memory.Need{}, err
	}
	need := valuingNeed(plan)
	if request := in.Request.Request; request.Model == nil {
		assets, days := plan.Fitted()
		fit := jointRecipe{assets: assets, spec: request.Spec}.need(days).Alone()
		need.Part = max(need.Part, fit+draftBytes(returns.Outline{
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
	assets, _ := plan.Fitted()
	return plan.Need().Plus(blockNeed(volatility.Spec{}, len(assets), steps))
}

// submissionFootprint is that of a batch's checks. A file that is packed raises the claim itself.
func submissionFootprint(req contract.BatchRequest, outline returns.Outline) footprint {
	const perPosition, perPortfolio, perFileByte = 250, 4 << 10, 12
	held := product(perPortfolio, len(req.Portfolios)) + orderCopies*panelBytes(outline)
	for _, p := range req.Portfolios {
		held += product(perPosition, len(p.Positions)+len(p.Weights)+len(p.Reference)+len(p.ActualPnl))
	}
	for _, file := range []*contract.BatchFile{req.PositionsFile, req.ActualPnlFile} {
		if file != nil {
			held += product(perFileByte, len(file.Text)+len(file.Base64))
		}
	}
	return footprint{cleaningNeed(outline).Plus(shared(held / 2)), held / 2}
}

// exportFootprint is that of a file of a batch's results, which are read a page at a time. All of a
// large file but its head is on disk.
func exportFootprint(portfolios int) footprint {
	const perResult, perRow, head = 160 << 10, 8 << 10, 32 << 20
	return footprint{
		shared(8<<20 + product(perResult, min(portfolios, resultsAtOnce)) + product(perRow, portfolios)),
		min(product(perResult, portfolios), head),
	}
}
