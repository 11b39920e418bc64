// Package portfolios holds the use cases on stored portfolios, and reads the holding that a VaR or a backtest is of.
//
// It may import no other use case.
package portfolios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// NotFound is the code for a name that matches no stored portfolio.
const NotFound fault.Code = "portfolio_not_found"

// Service has the use cases.
type Service struct{ store *store.Store }

// New returns them.
func New(env *work.Env) *Service { return &Service{env.Store} }

// Put stores the next version of a portfolio. If the latest is the same, it returns that one, and added is false.
func (s *Service) Put(
	ctx context.Context, name string, req contract.PortfolioRequest,
) (reply contract.Portfolio, added bool, err error) {
	content, err := readContent(req)
	if err := cmp.Or(request.CheckName(&name), err); err != nil {
		return reply, false, err
	}
	brief := content
	brief.Positions, brief.AssetClasses = nil, nil
	listing, listingErr := document.Encode("a portfolio", brief)
	text, err := document.Encode("a portfolio", content)
	if err := cmp.Or(listingErr, err); err != nil {
		return reply, false, err
	}
	row, added, err := s.store.PutPortfolio(ctx, name, listing, text)
	if err != nil {
		return reply, false, err
	}
	stored, err := Decode(row, row.Document)
	return wire.ToPortfolio(stored), added, err
}

// readContent checks a portfolio, and gives equal ones one form, however they were written.
func readContent(req contract.PortfolioRequest) (c document.PortfolioContent, err error) {
	c = document.PortfolioContent{PositionCount: len(req.Positions), Positions: req.Positions.Sorted()}
	switch {
	case c.PositionCount == 0:
		return c, fault.Errorf(faults.MissingField, "positions", "is required, with an amount for at least one asset")
	case c.PositionCount > covariance.MaxAssets:
		return c, fault.Errorf(fault.LimitExceeded, "positions", "has %d assets; the limit is %d, as for a model",
			c.PositionCount, covariance.MaxAssets)
	}
	classes := wire.FromClasses(req.AssetClasses)
	if err := CheckClasses(classes, req.Positions); err != nil {
		return c, err
	}
	classOf := classes.Map()
	for i, position := range c.Positions {
		if err := checkPosition(position); err != nil {
			return c, err
		}
		c.Positions[i].Value += 0 // −0 becomes 0.
		c.NetValue += position.Value
		c.GrossValue += math.Abs(position.Value)
		c.AssetClasses.Add(position.Name, cmp.Or(classOf[position.Name], portfolio.Other))
	}
	if req.Limit != nil {
		c.Limit, err = ReadLimit(*req.Limit)
	}
	return c, err
}

func checkPosition(position ordered.Member[float64]) error {
	const largest = 1e20
	at := fault.PathOf("positions").Member(faults.Clip(position.Name))
	switch {
	case position.Name == "" || len(position.Name) > returns.MaxNameBytes:
		return fault.ErrorAt(fault.InvalidValue, at, "the name of an asset has 1 to %d bytes", returns.MaxNameBytes)
	case math.Abs(position.Value) > largest:
		return fault.ErrorAt(fault.InvalidValue, at, "must be within ±%g", largest)
	}
	return nil
}

// ReadLimit checks the limit of a request, and fills in its defaults.
func ReadLimit(given contract.VarLimit) (*portfolio.Limit, error) {
	const least = 1e-20
	if given.Amount < least {
		return nil, fault.Errorf(fault.InvalidValue, "limit.amount", "is required, and must be above 0")
	}
	limit := &portfolio.Limit{
		Amount:     given.Amount,
		Confidence: float64(request.ValueOr(given.Confidence, request.UsualConfidence)),
		Horizon:    request.ValueOr(given.Horizon, 1),
	}
	if err := (valueatrisk.Request{Confidence: []float64{limit.Confidence}}).Validate(); err != nil {
		return nil, faults.Rename(err, "confidence[0]", "limit.confidence")
	}
	return limit, request.CheckCount("limit.horizon", given.Horizon, valueatrisk.MaxHorizon)
}

// Decode reads the document or the listing of a row.
func Decode(row store.Portfolio, text []byte) (document.Portfolio, error) {
	what := fmt.Sprintf("portfolio %s@%d", row.Name, row.Version)
	content, err := document.Decode[document.PortfolioContent](what, text)
	identity := document.PortfolioIdentity{Name: row.Name, Version: row.Version, CreatedAt: row.CreatedAt}
	return document.Portfolio{PortfolioIdentity: identity, PortfolioContent: content}, err
}

// Get returns the portfolio that ref, a name or name@version, means.
func (s *Service) Get(ctx context.Context, ref string) (contract.Portfolio, error) {
	stored, err := s.load(ctx, ref)
	return wire.ToPortfolio(stored), err
}

func (s *Service) load(ctx context.Context, ref string) (document.Portfolio, error) {
	name, version, err := request.ParseVersioned("name", ref)
	if err != nil {
		return document.Portfolio{}, err
	}
	row, err := s.store.GetPortfolio(ctx, name, version)
	if err != nil {
		return document.Portfolio{}, explainMissing(err, ref)
	}
	return Decode(row, row.Document)
}

// Delete deletes the one version that ref names.
func (s *Service) Delete(ctx context.Context, ref string) error {
	name, version, err := request.ParseVersioned("name", ref)
	if err != nil {
		return err
	}
	return explainMissing(s.store.DeletePortfolio(ctx, name, version), ref)
}

func explainMissing(err error, ref string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(NotFound, "name", "no stored portfolio matches %s", faults.Quote(ref))
	}
	return err
}

// List returns a page of the latest version of each name, or of the versions of one.
func (s *Service) List(ctx context.Context, p contract.ListPortfoliosParams) (reply contract.PortfolioPage, err error) {
	page, err := request.Page(p.Limit, p.Cursor)
	if err != nil {
		return reply, err
	}
	// A cursor is the name@version of the last portfolio on the page before.
	lastName, lastVersion, err := request.ParseVersioned("cursor", p.Cursor)
	ofThisList := lastVersion > 0 && (p.Name == "" || lastName == p.Name)
	if err != nil || p.Cursor != "" && !ofThisList {
		return reply, request.BadCursor("this list")
	}
	var rows []store.Portfolio
	if p.Name == "" {
		rows, err = s.store.ListPortfolios(ctx, lastName, page.Limit+1)
	} else {
		rows, err = s.store.ListPortfolioVersions(ctx, p.Name, cmp.Or(lastVersion, math.MaxInt64), page.Limit+1)
	}
	if len(rows) > page.Limit {
		rows = rows[:page.Limit]
		last := rows[page.Limit-1]
		reply.NextCursor = fmt.Sprintf("%s@%d", last.Name, last.Version)
	}
	reply.Portfolios, err = request.Entries("this list", rows, err,
		func(row store.Portfolio) (contract.Portfolio, error) {
			listed, err := Decode(row, row.Listing)
			return wire.ToPortfolio(listed), err
		})
	return reply, err
}

// Within returns the latest version of each stored portfolio that holds none but these assets.
func (s *Service) Within(ctx context.Context, assets []string) (found []document.Portfolio, err error) {
	// A longer document holds other assets: it has each name twice, and JSON takes up to 6 bytes for one.
	const frame, perPosition = 400, 60
	longest := frame
	for _, asset := range assets {
		longest += perPosition + 12*len(asset)
	}
	places := lists.Places(assets)
	isForeign := func(position ordered.Member[float64]) bool {
		_, known := places[position.Name]
		return !known
	}
	err = s.store.EachPortfolio(ctx, longest, func(row store.Portfolio) error {
		stored, err := Decode(row, row.Document)
		if err == nil && !slices.ContainsFunc(stored.Positions, isForeign) {
			found = append(found, stored)
		}
		return err
	})
	return found, err
}
