package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// PortfolioNotFound is the code for a name that matches no stored portfolio.
const PortfolioNotFound fault.Code = "portfolio_not_found"

// PutPortfolio stores the next version of a portfolio. If the latest is the same, it returns
// that one, and added is false.
func (s *Service) PutPortfolio(
	ctx context.Context, name string, req contract.PortfolioRequest,
) (p contract.Portfolio, added bool, err error) {
	content, err := readPortfolio(req)
	if err = cmp.Or(checkName(&name), err); err != nil {
		return p, false, err
	}
	brief := content
	brief.Positions, brief.AssetClasses = nil, nil
	listing, listingErr := json.Marshal(brief)
	document, err := json.Marshal(content)
	if err = errors.Join(listingErr, err); err != nil {
		return p, false, fmt.Errorf("encode a portfolio: %w", err)
	}
	row, added, err := s.store.PutPortfolio(ctx, name, listing, document)
	if err != nil {
		return p, false, err
	}
	p, err = decodePortfolio(row, row.Document)
	return p, added, err
}

// readPortfolio gives equal portfolios one form, however they were written.
func readPortfolio(req contract.PortfolioRequest) (c contract.PortfolioContent, err error) {
	switch count := len(req.Positions); {
	case count == 0:
		return c, fault.Errorf(faults.MissingField, "positions", "is required, with an amount for at least one asset")
	case count > covariance.MaxAssets:
		return c, fault.Errorf(fault.LimitExceeded, "positions", "has %d assets; the limit is %d, as for a model",
			count, covariance.MaxAssets)
	}
	c = contract.PortfolioContent{PositionCount: len(req.Positions), Positions: req.Positions.Sorted()}
	classes, err := readClasses(req.AssetClasses, req.Positions)
	if err != nil {
		return c, err
	}
	const largest = 1e20
	for i, position := range c.Positions {
		switch field := "positions." + faults.Clip(position.Name); {
		case position.Name == "" || len(position.Name) > returns.MaxNameBytes:
			return c, fault.Errorf(fault.InvalidValue, field,
				"the name of an asset has 1 to %d bytes", returns.MaxNameBytes)
		case math.Abs(position.Value) > largest:
			return c, fault.Errorf(fault.InvalidValue, field, "must be within ±%g", largest)
		}
		c.Positions[i].Value += 0 // −0 becomes 0.
		c.NetValue = c.NetValue + position.Value
		c.GrossValue = c.GrossValue + math.Abs(position.Value)
		c.AssetClasses.Add(position.Name, cmp.Or(classes[position.Name], contract.AssetClassOther))
	}
	if req.Limit != nil {
		c.Limit, err = readLimit(*req.Limit)
	}
	return c, err
}

// readClasses refuses the class of an asset that is not held, which is likely a slip in its name.
func readClasses(given contract.AssetClasses, held contract.Positions) (map[string]contract.AssetClass, error) {
	if len(given) == 0 {
		return nil, nil
	}
	names := make([]string, len(held))
	for i, holding := range held {
		names[i] = holding.Name
	}
	index := indexOf(names)
	classes := make(map[string]contract.AssetClass, len(given))
	for _, class := range given {
		if _, known := index[class.Name]; !known {
			return nil, faults.UnknownAsset(fault.PathOf("asset_classes").Member(faults.Clip(class.Name)),
				class.Name, names)
		}
		classes[class.Name] = class.Value
	}
	return classes, nil
}

func readLimit(in contract.VarLimit) (*contract.VarLimit, error) {
	const least = 1e-20
	if in.Amount < least {
		return nil, fault.Errorf(fault.InvalidValue, "limit.amount", "is required, and must be above 0")
	}
	confidence := valueOr(in.Confidence, usualConfidence)
	err := renameField(valueatrisk.Request{Confidence: []float64{float64(confidence)}}.Validate(),
		"confidence[0]", "limit.confidence")
	return &contract.VarLimit{Amount: in.Amount, Confidence: &confidence, Horizon: new(valueOr(in.Horizon, 1))},
		cmp.Or(err, checkCount("limit.horizon", in.Horizon, valueatrisk.MaxHorizon))
}

func decodePortfolio(row store.Portfolio, text []byte) (p contract.Portfolio, err error) {
	p.PortfolioIdentity = contract.PortfolioIdentity{Name: row.Name, Version: row.Version, CreatedAt: row.CreatedAt}
	if err := json.Unmarshal(text, &p.PortfolioContent); err != nil {
		return p, errUnreadable(fmt.Sprintf("portfolio %s@%d", row.Name, row.Version), err.Error())
	}
	return p, nil
}

// GetPortfolio returns the portfolio that ref, a name or name@version, means.
func (s *Service) GetPortfolio(ctx context.Context, ref string) (contract.Portfolio, error) {
	name, version, err := parseVersioned("name", ref)
	if err != nil {
		return contract.Portfolio{}, err
	}
	row, err := s.store.GetPortfolio(ctx, name, version)
	if err != nil {
		return contract.Portfolio{}, nameMissingPortfolio(err, ref)
	}
	return decodePortfolio(row, row.Document)
}

// DeletePortfolio deletes the one version that ref names.
func (s *Service) DeletePortfolio(ctx context.Context, ref string) error {
	name, version, err := parseVersioned("name", ref)
	if err != nil {
		return err
	}
	return nameMissingPortfolio(s.store.DeletePortfolio(ctx, name, version), ref)
}

func nameMissingPortfolio(err error, ref string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(PortfolioNotFound, "name", "no stored portfolio matches %s", faults.Quote(ref))
	}
	return err
}

// ListPortfolios returns a page of the latest version of each name, or of the versions of one.
func (s *Service) ListPortfolios(
	ctx context.Context, params contract.ListPortfoliosParams,
) (page contract.PortfolioPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err != nil {
		return page, err
	}
	// A cursor is the name@version of the last portfolio on the page before.
	after, before, err := parseVersioned("cursor", params.Cursor)
	if err != nil || params.Cursor != "" && (before == 0 || params.Name != "" && after != params.Name) {
		return page, errBadCursor("this list")
	}
	var rows []store.Portfolio
	if params.Name == "" {
		rows, err = s.store.ListPortfolios(ctx, after, wanted.Limit+1)
	} else {
		rows, err = s.store.ListPortfolioVersions(ctx, params.Name, cmp.Or(before, math.MaxInt64), wanted.Limit+1)
	}
	if len(rows) > wanted.Limit {
		rows, page.NextCursor = rows[:wanted.Limit], rows[wanted.Limit-1].Name+"@"+
			strconv.FormatInt(rows[wanted.Limit-1].Version, 10)
	}
	page.Portfolios = make([]contract.Portfolio, len(rows))
	for i := 0; err == nil && i < len(rows); i++ {
		page.Portfolios[i], err = decodePortfolio(rows[i], rows[i].Listing)
	}
	return page, err
}
