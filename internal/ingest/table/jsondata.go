package table

import (
	"cmp"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
)

// adoptStatements takes what riskd's own data says of itself, where no option does.
func (f *frame) adoptStatements(o object) error {
	prices := o.get("prices").isArray()
	returns := o.get("returns").isArray()
	if !returns && !prices && !o.get("series").isArray() {
		return nil
	}
	if _, first := o.get("prices", "returns").first(); prices != returns && first.isScalar() {
		f.options.Holds = cmp.Or(f.options.Holds, map[bool]market.Holds{
			true:  market.Prices,
			false: market.Returns,
		}[prices])
	}
	f.options.Units = cmp.Or(f.options.Units, market.Units(strings.Clone(o.get("units").text())))
	f.options.ReturnType = cmp.Or(f.options.ReturnType, market.ReturnType(strings.Clone(o.get("return_type").text())))
	if o.get("missing") != "" || (prices && o.get("units", "return_type") != "") {
		f.account.warnf(Assumed, "a file gives only the data; missing, and the units and return_type to make of "+
			"prices, must be set where it is used")
	}
	return f.options.settle()
}

// addSeries reads riskd's list of {name, returns | prices, dates}.
func (f *frame) addSeries(list, sharedDates node) error {
	var undated object
	var holds market.Holds
	count := 0
	names := map[string]bool{}
	for _, item := range list.items() {
		entry, err := f.members(item)
		if err != nil {
			return err
		}
		count++
		name := entry.get("name").text()
		values := entry.get("returns", "prices")
		kind := map[bool]market.Holds{
			true:  market.Prices,
			false: market.Returns,
		}[entry.get("prices") != ""]
		dates := cmp.Or(entry.get("dates"), sharedDates)
		holds = cmp.Or(holds, kind)
		switch {
		case count > f.options.Limits.Columns:
			return exceeds(f.options.Limits.Columns, "columns")
		case fold(name) == "" || names[fold(name)] || !values.isArray() || kind != holds ||
			(kind == market.Prices && entry.get("returns") != ""):
			return malformed("series %d needs a name of its own, and either returns or prices like the others", count)
		case dates == "":
			undated = append(undated, member{name, values})
		default:
			err = f.addDated(name, dates, values)
		}
		names[fold(name)] = true
		if err != nil {
			return err
		}
	}
	f.options.Holds = cmp.Or(f.options.Holds, holds)
	if undated != nil && len(undated) < count {
		return malformed("series %s has no dates, but others have", faults.Quote(undated[0].name))
	}
	return f.addLists(undated)
}
