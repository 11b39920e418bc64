package batch

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/names"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/positions"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// readPortfolios gives the input the portfolios that the request lists, and then those that only its file has.
// An entry's positions are its own, else the file's, else those of a stored portfolio. A fault in one portfolio
// becomes its Failure.
func (s *Service) readPortfolios(ctx context.Context, sub *submission) error {
	filed, err := sub.readPositionsFile(ctx)
	if err != nil {
		return err
	}
	inFile := make(map[string]regulatory.Portfolio, len(filed))
	for _, p := range filed {
		inFile[p.Name] = p
	}
	refs := storedRefs(sub.req.Portfolios, inFile)
	stored, err := s.env.Store.GetPortfolios(ctx, slices.Collect(maps.Values(refs)))
	if err != nil {
		return err
	}

	all := make([]regulatory.Portfolio, 0, len(sub.req.Portfolios))
	listedFromFile := make(map[string]bool)
	findFiled := positions.Finder(filed)
	for i, entry := range sub.req.Portfolios {
		alike := findFiled(entry.Name)
		p, isFiled := inFile[entry.Name]
		row, isStored := stored[refs[i]]
		switch {
		case isInline(entry): // If the file has the name too, both fail as duplicates.
			p = regulatory.Portfolio{Name: entry.Name, Positions: inlinePositions(entry)}
		case isFiled:
			listedFromFile[entry.Name] = true
		case isStored:
			p, err = fromStored(row, sub.outline.ReturnType)
			if err != nil {
				return err
			}
		case alike != nil && !listedFromFile[alike.Name]: // The file spells the name in another way.
			listedFromFile[alike.Name] = true
			p = *alike
			p.Name = entry.Name
		default:
			p = notFound(entry.Name)
		}
		all = append(all, withTerms(p, entry))
	}
	onlyFiled := slices.DeleteFunc(filed, func(p regulatory.Portfolio) bool { return listedFromFile[p.Name] })
	sub.input.Request.Portfolios = slices.Concat(all, onlyFiled)
	sub.input.Uses = append(sub.input.Uses, usesOf(stored)...)
	if err := sub.readActualFile(ctx); err != nil {
		return err
	}
	failBadNames(sub.input.Request.Portfolios)
	return nil
}

// notFound returns the failed portfolio of an entry that has no positions from anywhere.
func notFound(ref string) regulatory.Portfolio {
	name, _, err := request.ParseVersioned("name", ref)
	if err != nil {
		return failed(ref, err)
	}
	return failed(name, fault.Errorf(portfolios.NotFound, "name",
		"it has no positions, and no stored portfolio matches %s", faults.Quote(ref)))
}

// failBadNames fails each portfolio whose name no report could hold. It is reported under that name in quotes, with
// its place among all.
func failBadNames(all []regulatory.Portfolio) {
	const shownBytes = 40 // Quoting makes at most four of each.
	for i, p := range all {
		if err := names.Check(fault.PathOf("name"), p.Name, regulatory.MaxName); err != nil {
			all[i] = failed(fmt.Sprintf("%q (portfolios[%d])", faults.Shorten(p.Name, shownBytes), i), err)
		}
	}
}

// storedRefs returns, by its place, the reference of each entry whose positions are neither inline nor in the file.
// It passes over one that is no reference.
func storedRefs(listed []contract.BatchPortfolio, inFile map[string]regulatory.Portfolio) map[int]store.PortfolioRef {
	refs := make(map[int]store.PortfolioRef)
	for i, entry := range listed {
		if _, ok := inFile[entry.Name]; ok || isInline(entry) {
			continue
		}
		name, version, err := request.ParseVersioned("name", entry.Name)
		if err == nil && name != "" {
			refs[i] = store.PortfolioRef{Name: name, Version: version}
		}
	}
	return refs
}

// usesOf lists the versions of some stored portfolios, in order and each once.
func usesOf(stored map[store.PortfolioRef]store.Portfolio) (uses []store.Use) {
	for _, row := range stored {
		uses = append(uses, store.Use{Kind: store.KindPortfolio, Ref: row.Name, Version: row.Version})
	}
	slices.SortFunc(uses, func(a, b store.Use) int {
		return cmp.Or(strings.Compare(a.Ref, b.Ref), cmp.Compare(a.Version, b.Version))
	})
	return slices.Compact(uses)
}

// fromStored returns a stored portfolio as a batch on returns of some type takes it.
func fromStored(row store.Portfolio, returnType market.ReturnType) (regulatory.Portfolio, error) {
	stored, err := portfolios.Decode(row, row.Document)
	if err != nil {
		return regulatory.Portfolio{}, err
	}
	if err := portfolios.CheckUnits(&stored, returnType); err != nil {
		return failed(row.Name, faults.Rename(err, "portfolio", "name")), nil
	}
	p := regulatory.Portfolio{Name: row.Name, Positions: positionsOf(stored.Positions), VaRLimit: stored.Limit}
	for i, class := range stored.AssetClasses { // It has one for each position, in their order.
		if class.Value != portfolio.Other { // That is written as no class, on which the hash of the input depends.
			p.Positions[i].Class = class.Value
		}
	}
	return p, nil
}

// failed returns a portfolio that has nothing but its name and a refusal.
func failed(name string, refusal error) regulatory.Portfolio {
	return regulatory.Portfolio{Name: name, Failure: regulatory.FailureOf(refusal)}
}
