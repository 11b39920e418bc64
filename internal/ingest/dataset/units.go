package dataset

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// settleUnits gives the data the units and return type of its datasets of returns. The request
// may overrule units that were assumed, and no others.
func (r *resolver) settleUnits() error {
	var first *piece
	unknown := false
	for _, p := range r.fromDatasets() {
		c := p.rows.Columns[0]
		if c.Holds != market.Returns {
			continue
		}
		stated := r.request.Units != "" || r.request.ReturnType == market.Difference
		if stated && slices.ContainsFunc(p.source.Account.Warnings, table.GuessesUnits) {
			c.Units = ""
		}
		first = cmp.Or(first, p)
		unknown = unknown || c.Units == ""
		if err := cmp.Or(agree("units", &r.Data.Units, c.Units, r.request.Units, p, first),
			agree("return_type", &r.Data.ReturnType, c.ReturnType, r.request.ReturnType, p, first)); err != nil {
			return err
		}
	}
	if m := r.defaults.Model; unknown || m != nil && m.Summary.Units == "" {
		r.Data.Units = r.request.Units
	}
	return nil
}

func agree[T ~string](field string, settled *T, own, asked T, p, first *piece) error {
	switch {
	case own == "" || *settled == "" || own == *settled:
		*settled = cmp.Or(*settled, own)
		return nil
	case asked != "":
		return fault.Errorf(fault.InvalidValue, "data."+field,
			"is %s, but the returns of %s are %s, and are not converted", asked, p.source.label(), own)
	default:
		return fault.Errorf(fault.InvalidValue, p.path+".dataset",
			"the returns of %s are %s, but those of %s are %s; they must agree in %s",
			p.source.label(), own, first.source.label(), *settled, field)
	}
}
