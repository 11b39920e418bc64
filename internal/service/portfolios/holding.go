package portfolios

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Holding is what a VaR or a backtest is of, in any of the ways that a request can say it.
type Holding struct {
	// Weights are shares of Value, and Positions are amounts. Both go by the names of assets.
	Weights, Positions ordered.Members[float64]
	Classes            ordered.Members[portfolio.Class]
	// Value and Side also describe a holding of one series.
	Value *float64
	Side  valueatrisk.Side
	// Stored is the portfolio that the request named, if it named one.
	Stored *document.Portfolio
	// Limit is the request's or else the stored portfolio's, if either has one.
	Limit *portfolio.Limit
}

// Open reads what a request holds, from the store if it names a portfolio.
func (s *Service) Open(ctx context.Context, req contract.VarRequest) (h Holding, err error) {
	h = Holding{Weights: req.Weights, Positions: req.Positions, Value: req.Value, Side: valueatrisk.Side(req.Side)}
	if h.Classes, err = readClasses(req.AssetClasses); err != nil {
		return h, err
	}
	if req.Limit != nil {
		if h.Limit, err = ReadLimit(*req.Limit); err != nil {
			return h, err
		}
	}
	switch {
	case h.Weights != nil && h.Positions != nil:
		return h, fault.Errorf(fault.InvalidValue, "positions", "give weights or positions, not both")
	case req.Portfolio == nil && h.Limit != nil && h.Positions == nil && h.Value == nil:
		return h, fault.Errorf(fault.UnusedOption, "limit", "is an amount, so it needs positions, value or portfolio")
	case req.Portfolio == nil:
		return h, nil
	}
	err = request.RefuseAny(
		"does not go with portfolio, which has its own positions and classes; to change them for one call, use trade",
		request.Given("weights", h.Weights != nil),
		request.Given("positions", h.Positions != nil),
		request.Given("asset_classes", h.Classes != nil))
	if err != nil {
		return h, err
	}
	stored, err := s.load(ctx, *req.Portfolio)
	h.Stored = &stored
	h.Positions, h.Classes = stored.Positions, stored.AssetClasses
	h.Limit = cmp.Or(h.Limit, stored.Limit)
	return h, faults.Rename(err, "name", "portfolio")
}

// Terms returns the confidences and horizon that a request gave, or else those of the stored portfolio and the limit.
func (h *Holding) Terms(confidence []float64, horizon *int) ([]float64, *int) {
	var usual []float64
	if h.Stored != nil {
		horizon = cmp.Or(horizon, h.Stored.Horizon)
		if h.Stored.Confidence != nil {
			usual = append(usual, *h.Stored.Confidence)
		}
	}
	if h.Limit != nil {
		horizon = cmp.Or(horizon, &h.Limit.Horizon)
		usual = slices.Compact(append(usual, h.Limit.Confidence))
	}
	if confidence == nil {
		confidence = usual
	}
	return request.Confidences(confidence), horizon
}

// Locate lays a refusal of stored positions on the field that named them.
func (h *Holding) Locate(err error) error {
	if err == nil || h.Stored == nil {
		return err
	}
	if refusal, _, found := faults.Under(err, fault.PathOf("positions")); found {
		return fault.Errorf(refusal.Code, "portfolio", "%s@%d: %v", h.Stored.Name, h.Stored.Version, refusal)
	}
	return err
}

// Sizes returns the weights or the positions, whichever were given, and their field.
func (h *Holding) Sizes() (sizes ordered.Members[float64], field string) {
	if h.Positions != nil {
		return h.Positions, "positions"
	}
	return h.Weights, "weights"
}

// ToOneSeries turns weights or positions in the one asset of a model into a Side and a Value.
func (h *Holding) ToOneSeries(asset string) error {
	sizes, field := h.Sizes()
	switch {
	case h.Stored == nil && h.Classes != nil:
		return fault.Errorf(fault.UnusedOption, "asset_classes", request.NeedsSeveral)
	case len(sizes) == 0:
		return nil
	case asset == "":
		return fault.Errorf(fault.UnusedOption, field, "go by name, and the model's one series has none; give value")
	}
	if err := CheckAssets(fault.PathOf(field), sizes, []string{asset}); err != nil {
		return err
	}
	size := sizes[0].Value
	switch {
	case h.Side != "":
		return fault.Errorf(fault.UnusedOption, "side", "follows from the sign in %s; leave it out", field)
	case h.Positions != nil && h.Value != nil:
		return fault.Errorf(fault.UnusedOption, "value", "is that of the one position; leave it out")
	case h.Positions != nil:
		h.Value = &size
	case math.Abs(size) != 1:
		return fault.Errorf(fault.InvalidValue, field,
			"a model of one series takes a weight of 1 or −1; give the size of the holding as value")
	case h.Value != nil:
		h.Value = new(size * *h.Value)
	case size < 0:
		h.Side = valueatrisk.Short
	}
	return nil
}

// Assets lists those that the holding and the margins of a spec name, or none if nothing is held by name.
func (h *Holding) Assets(spec document.Spec) []string {
	sizes, _ := h.Sizes()
	if sizes == nil {
		return nil
	}
	names := sizes.Names()
	for _, margin := range spec.Margins {
		names = append(names, margin.Asset)
	}
	return names
}

// Holdings returns some sizes as the library takes them. If any classes are given, each holding has one.
func Holdings(sizes ordered.Members[float64], classes ordered.Members[portfolio.Class]) (all []valueatrisk.Holding) {
	classOf := classes.Map()
	for _, size := range sizes {
		h := valueatrisk.Holding{Asset: size.Name, Size: size.Value}
		if len(classes) > 0 {
			h.Class = string(cmp.Or(classOf[size.Name], portfolio.Other))
		}
		all = append(all, h)
	}
	return all
}

// CheckAssets refuses a member of the object at a path that names none of the assets.
func CheckAssets[V any](at fault.Path, members ordered.Members[V], assets []string) error {
	if len(members) == 0 {
		return nil
	}
	places := lists.Places(assets)
	for _, member := range members {
		if _, known := places[member.Name]; !known {
			return faults.UnknownAsset(at.Member(faults.Clip(member.Name)), member.Name, assets)
		}
	}
	return nil
}
