package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

type separator struct {
	name string
	char byte
}

// separators are in the order of preference.
var separators = []separator{
	{"tab", '\t'},
	{"semicolon", ';'},
	{"pipe", '|'},
	{"comma", ','},
	{"space", ' '},
	{none, noSeparator},
}

// declaration is the first line by which a file tells Excel its separator.
var declaration = regexp.MustCompile(`(?i)^"?sep=([\t;|, ])"?[;,\t]*(\r\n|\r|\n)`)

func (r *reader) openCSV(text string) (*grid, error) {
	g := &grid{text: text, unit: "line", start: cursor{line: 1}, mostColumns: r.options.Limits.Columns}
	chosen := slices.IndexFunc(separators, func(s separator) bool { return s.name == r.options.Separator })
	if match := declaration.FindStringSubmatch(text[:min(len(text), 1024)]); match != nil {
		g.start = cursor{len(match[0]), 2}
		r.account.skip(row{cursor: cursor{line: 1}, cells: []string{trim(match[0])}}, "title")
		if chosen < 0 {
			chosen = slices.IndexFunc(separators, func(s separator) bool { return s.char == match[1][0] })
		}
	}
	if chosen < 0 {
		var err error
		if chosen, err = r.findSeparator(*g); err != nil {
			return nil, err
		}
	}
	g.separator = separators[chosen].char
	r.account.Format, r.account.Separator = "csv", separators[chosen].name
	return g, nil
}

// trial is what the start of a file looks like when split by one separator.
type trial struct {
	// score is the number of bytes that turn out to be dates and numbers.
	score int
	// heading is the last row before the first that has a value; uneven says that those that have differ in width.
	heading       []string
	first         row
	uneven, dated bool
}

// findSeparator takes the one that makes most of the file's start readable.
func (r *reader) findSeparator(g grid) (int, error) {
	g.text = g.text[:min(len(g.text), 1<<20)]
	g.mostColumns = len(g.text) // The limit is applied later, with the right separator.
	trials := make([]trial, len(separators))
	best := 0
	for i, s := range separators {
		if s.char != noSeparator && strings.IndexByte(g.text, s.char) < 0 {
			trials[i].score = -1
			continue
		}
		g.separator = s.char
		var err error
		if trials[i], err = r.try(&g); err != nil {
			return 0, err
		}
		// Spaces also stand within cells and after other separators, so they must win clearly.
		if score := trials[i].score; score > trials[best].score && (s.char != ' ' || 2*score > 3*trials[best].score) {
			best = i
		}
	}
	whole, split := len(separators)-1, trials[best]
	if 5*trials[whole].score < 4*split.score || best == whole || split.score == 0 {
		return best, nil
	}
	// Nearly every line can be read as one value too, such as 12,5 or 1 234.
	switch name := separators[best].name; {
	case split.dated || compactDate(split.first.at(0)) || (name != "comma" && name != "space"):
		return best, nil
	case len(split.first.cells) == 1, len(split.heading) == 1, split.uneven &&
		len(split.heading) != len(split.first.cells):
		return whole, nil
	case len(split.heading) == len(split.first.cells) && !split.uneven &&
		!strings.Contains(strings.Join(trials[whole].heading, ""), " "):
		return best, nil
	default:
		return 0, fault.Errorf(Ambiguous, "separator",
			`line %d, %q, could be one number or several; set separator to "none" or %q`,
			split.first.line, trials[whole].first.excerpt(), name)
	}
}

func (r *reader) try(g *grid) (trial, error) {
	var t trial
	rows := 0
	err := g.scan(r.ctx, g.start, func(row row) bool {
		if row.blank() {
			return true
		}
		before := t.score
		for _, cell := range row.cells {
			if k := kindOf(cell); k == numberCell || k == dateCell {
				t.score += len(cell) + 1
				t.dated = t.dated || k == dateCell
			}
		}
		switch {
		case t.score == 0:
			t.heading = slices.Clone(row.cells)
		case before == 0:
			t.first, t.first.cells = row, slices.Clone(row.cells)
		case t.score > before && len(row.cells) != len(t.first.cells):
			t.uneven = true
		}
		rows++
		return rows < sampleRows
	})
	return t, err
}
