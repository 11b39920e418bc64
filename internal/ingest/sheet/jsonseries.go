package sheet

import (
	"cmp"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
)

// Statements are what a file says of itself if it is the data of a request to riskd. Each may be empty,
// and Units and ReturnType may be any text.
type Statements struct {
	Holds      market.Holds
	Units      market.Units
	ReturnType market.ReturnType
	// NameColumn is the grid's column that tells the series apart.
	NameColumn string
}

// adoptStatements passes on what an object says of itself, if it is the data of a request.
func (t *jsonTable) adoptStatements(o object) error {
	prices := o.get("prices").isArray()
	returns := o.get("returns").isArray()
	if !returns && !prices && !o.get("series").isArray() {
		return nil
	}
	stated := Statements{
		Units:      market.Units(strings.Clone(o.get("units").text())),
		ReturnType: market.ReturnType(strings.Clone(o.get("return_type").text())),
	}
	if prices != returns && o.get("prices", "returns").first().value.isScalar() {
		stated.Holds = pricesIf(prices)
	}
	if o.get("missing") != "" || (prices && o.get("units", "return_type") != "") {
		t.assume("a file gives only the data; missing, and the units and return_type to make of prices, " +
			"must be set where it is used")
	}
	return t.options.Adopt(stated)
}

func pricesIf(prices bool) market.Holds {
	if prices {
		return market.Prices
	}
	return market.Returns
}

// addSeries reads a request's list of {name, returns | prices, dates}.
func (t *jsonTable) addSeries(list, sharedDates node) error {
	var stated Statements
	var undated object
	names := map[string]bool{}
	for _, item := range list.items() {
		entry, err := t.members(item)
		if err != nil {
			return err
		}
		if len(names) == t.options.Limits.Columns {
			return Exceeds(t.options.Limits.Columns, "columns")
		}
		name := entry.get("name").text()
		values := entry.get("returns", "prices")
		holds := pricesIf(entry.get("prices") != "")
		stated.Holds = cmp.Or(stated.Holds, holds)
		hasBoth := holds == market.Prices && entry.get("returns") != ""
		if Fold(name) == "" || names[Fold(name)] || !values.isArray() || holds != stated.Holds || hasBoth {
			return Malformed("series %d needs a name of its own, and either returns or prices like the others",
				len(names)+1)
		}
		names[Fold(name)] = true
		dates := cmp.Or(entry.get("dates"), sharedDates)
		if dates == "" {
			undated = append(undated, member{name, values})
			continue
		}
		stated.NameColumn = tickerColumn
		if err := t.addDatedSeries(name, dates, values); err != nil {
			return err
		}
	}
	if undated != nil && len(undated) < len(names) {
		return Malformed("series %s has no dates, but others have", faults.Quote(undated[0].name))
	}
	if err := t.options.Adopt(stated); err != nil {
		return err
	}
	return t.addLists(undated)
}

// addDatedSeries appends one series to a long table.
func (t *jsonTable) addDatedSeries(name string, dates, values node) error {
	from := t.rows
	days, err := t.fillColumn(t.column("date"), from, dates)
	if err != nil {
		return err
	}
	n, err := t.fillColumn(t.column("value"), from, values)
	if err != nil {
		return err
	}
	if n != days {
		return Malformed("series %s has %d values but %d dates", faults.Quote(name), n, days)
	}
	ticker := stringNode(name)
	for row := from; row < t.rows; row++ {
		if err := t.set(row, t.column(tickerColumn), ticker); err != nil {
			return err
		}
	}
	return nil
}
