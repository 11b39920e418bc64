package sheet

import (
	"cmp"
	"slices"
	"strings"
)

// jsonGrid makes a grid of JSON in any of the shapes that tables have. This file tells the shapes apart.
func (r *reader) jsonGrid(text string) (*Grid, error) {
	const maxDepth = 5
	r.source.Format = JSON
	value, err := r.parseJSON(text)
	if err != nil {
		return nil, err
	}
	t := &jsonTable{reader: r, columns: map[string]int{}}
	for range maxDepth {
		value, err = t.add(value)
		if err != nil {
			return nil, err
		}
		if value == "" {
			return t.grid()
		}
	}
	return nil, Malformed("the JSON has no table within %d levels", maxDepth)
}

// add reads a value that is a table. If the table lies deeper, it returns the member that holds it.
func (t *jsonTable) add(n node) (inner node, err error) {
	if n.isArray() {
		return "", t.addRows(n, nil, "")
	}
	if membersAreRows(n) {
		return "", t.addLabelledRows(n)
	}
	o, err := t.members(n)
	if err != nil {
		return "", err
	}
	if err := t.adoptStatements(o); err != nil {
		return "", err
	}
	names := o.get("columns", "column_names", "fields", "headers")
	rows := o.get("data", "rows", "values")
	index := o.get("index")
	if rows.isArray() && (index.isArray() || (names.isArray() && rows.first().value.isArray())) {
		return "", t.addSplit(names, index, rows, o.get("name"))
	}
	firstSeries := o.get("series").first().value
	if firstSeries.isObject() {
		entry, _ := t.members(firstSeries) // One with too many is no series.
		if entry.get("returns", "prices") != "" {
			return "", t.addSeries(o.get("series"), o.get("dates"))
		}
	}
	return t.addMembers(o)
}

// isLabel reports whether a member's name is a date or a number, and so labels a row.
func isLabel(name string) bool {
	kind := KindOf(name)
	return kind == DateCell || kind == NumberCell
}

// labelsAreDates tells dates, and times since 1970, from row numbers and numeric tickers. The labels are an
// object's names or an array's elements, and the first two decide.
func labelsAreDates(n node) bool {
	seen := 0
	for name, value := range n.items() {
		label := cmp.Or(name, value.text())
		x, isNumber := PlainNumber(label)
		if KindOf(label) == DateCell || (isNumber && (x < 0 || x > 1e7)) {
			return true
		}
		seen++
		if seen == 2 {
			break
		}
	}
	return false
}

// membersAreRows reports whether an object has a member for each row. With numbers for names on both
// levels, the rows are the more numerous.
func membersAreRows(n node) bool {
	first := n.first()
	inner := first.value
	switch {
	case !isLabel(first.name):
		return false
	case labelsAreDates(n) || inner.isScalar():
		return true
	case !inner.isObject():
		return false
	}
	return !isLabel(inner.first().name) || (!labelsAreDates(inner) && n.length() >= inner.length())
}

// sortMembers picks out the members that could be columns, as lists or as labelled values, and those
// that could be tables.
func sortMembers(o object) (lists, labelled, tables object) {
	for _, m := range o {
		first := m.value.first()
		switch {
		case first.value == "" || m.name == "schema" || m.name == "spec" || m.name == "confidence":
		case !first.value.isScalar():
			tables = append(tables, m)
		case m.value.isArray():
			lists = append(lists, m)
		case isLabel(first.name):
			labelled = append(labelled, m)
		}
	}
	return lists, labelled, tables
}

// addMembers is add for an object of no set shape. It notes the members that it does not use.
func (t *jsonTable) addMembers(o object) (inner node, err error) {
	lists, labelled, tables := sortMembers(o)
	hasDates := lists.get("dates", "date") != ""
	hasNumbers := slices.ContainsFunc(lists, func(m member) bool {
		return KindOf(m.value.first().value.cell()) == NumberCell
	})
	used := lists
	switch {
	case o.get("data").isObject() && !hasDates && labelled == nil:
		inner = o.get("data")
		used = object{{"data", inner}}
	case hasDates && len(tables) == 1 && tables[0].value.isObject(): // {dates: […], prices: {A: […], B: […]}}
		var nested object
		nested, err = t.members(tables[0].value)
		if err != nil {
			return "", err
		}
		used = slices.Concat(lists, tables)
		err = t.addLists(slices.Concat(lists, nested))
	case tables != nil && !hasNumbers:
		used, inner, err = t.addTables(tables)
	case labelled != nil && !hasNumbers:
		used = labelled
		err = t.addLabelledColumns(labelled)
	case lists != nil:
		err = t.addLists(lists)
	case slices.ContainsFunc(o, func(m member) bool { return IsDateHeading(m.name) }):
		return "", t.addRecord(o)
	default:
		return "", Malformed("the JSON holds no table; give a list of records, or a list of values for each column")
	}
	taken := map[string]bool{"units": true, "return_type": true}
	for _, m := range used {
		taken[m.name] = true
	}
	for _, m := range o {
		if !taken[m.name] {
			t.source.Metadata = append(t.source.Metadata, m.name)
		}
	}
	return inner, err
}

// addTables reads lists of like records as one for each ticker. Of other tables it picks one, and returns it as inner.
func (t *jsonTable) addTables(tables object) (used object, inner node, err error) {
	names := make([]string, len(tables))
	shapes := map[string]bool{}
	for i, m := range tables {
		names[i] = m.name
		shapes[recordShape(m)] = true
	}
	if len(tables) == 1 || len(shapes) > 1 || t.options.Sheet != "" {
		chosen, err := t.onlyOrChosenPart("members with tables", names)
		return tables[chosen : chosen+1], tables[chosen].value, err
	}
	for _, m := range tables {
		if err := t.addRows(m.value, nil, m.name); err != nil {
			return nil, "", err
		}
	}
	return tables, "", nil
}

// recordShape is equal for lists whose first records have the same names, and differs for any other members.
func recordShape(m member) string {
	const maxBytes = 1000
	record := m.value.first().value
	if !m.value.isArray() || !record.isObject() {
		return m.name
	}
	var shape strings.Builder
	for name := range record.items() {
		shape.WriteString(name + "\x00")
		if shape.Len() > maxBytes {
			break
		}
	}
	return shape.String()
}
