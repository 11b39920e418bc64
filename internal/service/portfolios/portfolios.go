// Package portfolios holds the use cases on stored portfolios, and reads the holding that a VaR or a backtest is of.
//
// Of the other use cases it may import models.
package portfolios

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// NotFound is the code for a name that matches no stored portfolio.
const NotFound fault.Code = "portfolio_not_found"

// Service has the use cases.
type Service struct {
	store  *store.Store
	models *models.Service
}

// New returns them.
func New(env *work.Env, stored *models.Service) *Service {
	return &Service{store: env.Store, models: stored}
}

// Put stores the next version of a portfolio. If the latest is the same, it returns that one, and added is false.
func (s *Service) Put(
	ctx context.Context, name string, req contract.PortfolioRequest, headers contract.PutPortfolioParams,
) (reply contract.Portfolio, added bool, err error) {
	precondition, headerErr := readPrecondition(headers)
	content, err := readContent(req)
	if err := cmp.Or(request.CheckPortfolioName(name), headerErr, err); err != nil {
		return reply, false, err
	}
	if err := s.bindToModel(ctx, &content); err != nil {
		return reply, false, err
	}
	brief := content
	brief.Positions, brief.AssetClasses = nil, nil
	listing, listingErr := document.Encode("a portfolio", brief)
	text, err := document.Encode("a portfolio", content)
	if err := cmp.Or(listingErr, err); err != nil {
		return reply, false, err
	}
	row, added, err := s.store.PutPortfolio(ctx, name, listing, text, precondition)
	if err != nil {
		return reply, false, err
	}
	stored, err := Decode(row, row.Document)
	return wire.ToPortfolio(stored), added, err
}

// Decode reads the document or the listing of a row.
func Decode(row store.Portfolio, text []byte) (document.Portfolio, error) {
	what := fmt.Sprintf("portfolio %s@%d", row.Name, row.Version)
	content, err := document.Decode[document.PortfolioContent](what, text)
	return document.Portfolio{PortfolioIdentity: IdentityOf(row), PortfolioContent: content}, err
}

// IdentityOf returns what names a row.
func IdentityOf(row store.Portfolio) document.PortfolioIdentity {
	return document.PortfolioIdentity{Name: row.Name, Version: row.Version, CreatedAt: row.CreatedAt}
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

// Delete deletes the one version that ref names, unless If-Match names another.
func (s *Service) Delete(ctx context.Context, ref string, headers contract.DeletePortfolioParams) error {
	name, version, err := request.ParseVersioned("name", ref)
	if err != nil {
		return err
	}
	if headers.IfMatch != nil {
		version, err = s.matchingVersion(ctx, ref, headers.IfMatch)
		if err != nil {
			return err
		}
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
	lastName, lastVersion, err := readCursor(p.Cursor)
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
		reply.NextCursor = cursorAfter(rows[page.Limit-1])
	}
	reply.Portfolios, err = request.Entries("this list", rows, err,
		func(row store.Portfolio) (contract.Portfolio, error) {
			listed, err := Decode(row, row.Listing)
			return wire.ToPortfolio(listed), err
		})
	return reply, err
}

// cursorAfter returns the name@version of a page's last portfolio, in base64 if a URL could not hold it as it is.
func cursorAfter(last store.Portfolio) string {
	ref := fmt.Sprintf("%s@%d", last.Name, last.Version)
	if request.IsPlainName(last.Name) {
		return ref
	}
	return base64.RawURLEncoding.EncodeToString([]byte(ref))
}

// readCursor undoes cursorAfter. No @ is a digit of base64.
func readCursor(cursor string) (name string, version int64, err error) {
	if ref, err := base64.RawURLEncoding.DecodeString(cursor); err == nil {
		cursor = string(ref)
	}
	return request.ParseVersioned("cursor", cursor)
}

// Within returns the latest version of each stored portfolio that holds none but these assets, in units that suit
// their returns.
func (s *Service) Within(
	ctx context.Context, assets []string, returnType market.ReturnType,
) (found []document.Portfolio, err error) {
	// A longer document holds other assets: it has each name twice, and JSON takes up to 6 bytes for one.
	const frame, perPosition = 800, 60 + 2*maxClassBytes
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
		if err == nil && stored.Units.Suit(returnType) && !slices.ContainsFunc(stored.Positions, isForeign) {
			found = append(found, stored)
		}
		return err
	})
	return found, err
}
