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
	var first *extract
	unknown := false
	for _, e := range r.fromDatasets() {
		c := e.rows.Columns[0]
		if c.Holds != market.Returns {
			continue
		}
		stated := r.request.Units != "" || r.request.ReturnType == market.Difference
		if stated && slices.ContainsFunc(e.source.Account.Warnings, table.GuessesUnits) {
			c.Units = ""
		}
		first = cmp.Or(first, e)
		unknown = unknown || c.Units == ""
		if err := cmp.Or(agree("units", &r.Data.Units, c.Units, r.request.Units, e, first),
			agree("return_type", &r.Data.ReturnType, c.ReturnType, r.request.ReturnType, e, first)); err != nil {
			return err
		}
	}
	if m := r.defaults.Model; unknown || m != nil && m.Summary.Units == "" {
		r.Data.Units = r.request.Units
	}
	return nil
}

// agree settles a member of the data on an extract's own value, and refuses one that differs from
// what was asked for or from that of the first extract.
func agree[T ~string](field string, settled *T, own, asked T, e, first *extract) error {
	switch {
	case own == "" || *settled == "" || own == *settled:
		*settled = cmp.Or(*settled, own)
		return nil
	case asked != "":
		return fault.ErrorAt(fault.InvalidValue, dataPath.Member(field),
			"is %s, but the returns of %s are %s, and are not converted", asked, e.source.label(), own)
	default:
		return fault.ErrorAt(fault.InvalidValue, e.path.Member("dataset"),
			"the returns of %s are %s, but those of %s are %s; they must agree in %s",
			e.source.label(), own, first.source.label(), *settled, field)
	}
}
