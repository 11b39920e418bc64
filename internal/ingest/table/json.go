package table

import (
	"cmp"
	"slices"
	"strings"
)

const mostWrappers = 5

type member struct {
	name  string
	value node
}

type object []member

// get returns the first of the named members that is there.
func (o object) get(names ...string) node {
	for _, m := range o {
		if slices.Contains(names, strings.ToLower(m.name)) && m.value != "null" {
			return m.value
		}
	}
	return ""
}

func (r *reader) members(n node) (object, error) {
	var o object
	for name, value := range n.items() {
		o = append(o, member{name, value})
		if len(o) > r.options.Limits.Columns+mostListed {
			return nil, exceeds(r.options.Limits.Columns, "columns")
		}
	}
	return o, nil
}

func (r *reader) openJSON(text string) (*grid, error) {
	r.account.Format = "json"
	values, err := r.checkJSON(text)
	if err != nil {
		return nil, err
	}
	root := node(strings.TrimSpace(text))
	if values > 1 { // JSON Lines
		root = "[" + root + "]"
	}
	f := &frame{reader: r, columns: map[string]int{}}
	for range mostWrappers {
		if root.isArray() {
			err = f.addRows(root, nil, "")
			root = ""
		} else {
			root, err = f.addObject(root)
		}
		if err != nil {
			return nil, err
		}
		if root == "" {
			return f.grid()
		}
	}
	return nil, malformed("the JSON has no table within %d levels", mostWrappers)
}

// isLabel says whether a member's name is a date or a number, and so labels a row.
func isLabel(name string) bool {
	k := kindOf(name)
	return k == dateCell || k == numberCell
}

// labelsDates tells dates, and times since 1970, from row numbers and numeric tickers.
func labelsDates(n node) bool {
	seen := 0
	for name, value := range n.items() {
		name = cmp.Or(name, value.text())
		if x, ok := plainNumber(name); kindOf(name) == dateCell || (ok && (x < 0 || x > 1e7)) {
			return true
		}
		seen++
		if seen == 2 {
			break
		}
	}
	return false
}

// labelsRows says whether an object's members are rows. With numbers on both levels, the rows are the more numerous.
func labelsRows(n node) bool {
	name, value := n.first()
	inner, _ := value.first()
	switch {
	case !isLabel(name):
		return false
	case labelsDates(n) || value.isScalar():
		return true
	}
	return value.isObject() && (!isLabel(inner) || (!labelsDates(value) && n.length() >= value.length()))
}

// addObject reads an object that is a table, or else returns the member that holds one.
func (f *frame) addObject(n node) (inner node, err error) {
	if labelsRows(n) {
		return "", f.addLabelledRows(n)
	}
	o, err := f.members(n)
	if err != nil {
		return "", err
	}
	if err := f.adoptStatements(o); err != nil {
		return "", err
	}
	names := o.get("columns", "column_names", "fields", "headers")
	rows := o.get("data", "rows", "values")
	if _, row := rows.first(); rows.isArray() && (o.get("index").isArray() || (names.isArray() && row.isArray())) {
		return "", f.addSplit(names, o.get("index"), rows, o.get("name"))
	}
	if _, first := o.get("series").first(); first.isObject() {
		if entry, _ := f.members(first); entry.get("returns", "prices") != "" {
			return "", f.addSeries(o.get("series"), o.get("dates"))
		}
	}
	return f.addMembers(o)
}

// addMembers takes lists or labelled values as columns, unless the table lies deeper.
func (f *frame) addMembers(o object) (inner node, err error) {
	var lists, labelled, tables object
	for _, m := range o {
		label, first := m.value.first()
		switch {
		case first == "" || m.name == "schema" || m.name == "spec" || m.name == "confidence":
		case !first.isScalar():
			tables = append(tables, m)
		case m.value.isArray():
			lists = append(lists, m)
		case isLabel(label):
			labelled = append(labelled, m)
		}
	}
	used := lists
	switch data := o.get("data"); {
	case data.isObject() && lists.get("dates", "date") == "" && labelled == nil:
		used = object{{"data", data}}
		inner = data
	case lists.get("dates", "date") != "" && len(tables) == 1 && tables[0].value.isObject():
		var nested object
		if nested, err = f.members(tables[0].value); err == nil {
			used = slices.Concat(lists, tables)
			err = f.addLists(slices.Concat(lists, nested))
		}
	case tables != nil && !slices.ContainsFunc(lists, holdsNumbers):
		used, inner, err = f.addTables(tables)
	case labelled != nil && !slices.ContainsFunc(lists, holdsNumbers):
		used = labelled
		err = f.addLabelledColumns(labelled)
	case lists != nil:
		err = f.addLists(lists)
	case slices.ContainsFunc(o, func(m member) bool { return isDateName(m.name) }): // A single record.
		return "", f.addRecord(o)
	default:
		err = malformed("the JSON holds no table; give a list of records, or a list of values for each column")
	}
	taken := map[string]bool{}
	for _, m := range used {
		taken[m.name] = true
	}
	for _, m := range o {
		if !taken[m.name] && m.name != "units" && m.name != "return_type" {
			f.account.ignore(m.name, "metadata")
		}
	}
	return inner, err
}

func holdsNumbers(m member) bool {
	_, first := m.value.first()
	return kindOf(first.cell()) == numberCell
}

// addTables reads lists of like records, one for each ticker, or else picks one member.
func (f *frame) addTables(tables object) (used object, inner node, err error) {
	names := make([]string, len(tables))
	shapes := map[string]bool{}
	for i, m := range tables {
		_, record := m.value.first()
		shape := ""
		for name := range record.items() {
			shape += name + "\x00"
			if len(shape) > 1000 {
				break
			}
		}
		if !m.value.isArray() || !record.isObject() {
			shape = m.name
		}
		names[i], shapes[shape] = m.name, true
	}
	chosen := 0
	switch {
	case len(tables) > 1 && len(shapes) == 1 && f.options.Sheet == "":
		for _, m := range tables {
			if err := f.addRows(m.value, nil, m.name); err != nil {
				return nil, "", err
			}
		}
		return tables, "", nil
	case len(tables) > 1 || find(names, f.options.Sheet) == 0:
		chosen, err = f.chooseSheet("members with tables", names)
	}
	return tables[chosen : chosen+1], tables[chosen].value, err
}
