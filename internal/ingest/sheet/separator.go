package sheet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// separator is a character between cells, and its name as an option.
type separator struct {
	name string
	char byte
}

// separators are in the order of preference. The last makes each line one cell.
var separators = []separator{
	{"tab", '\t'},
	{"semicolon", ';'},
	{"pipe", '|'},
	{"comma", ','},
	{"space", ' '},
	{"none", noSeparator},
}

// SeparatorNames are the values of Options.Separator, the commonest first.
var SeparatorNames = []string{"comma", "semicolon", "tab", "pipe", "space", "none"}

// declaration is the first line by which a file tells Excel its separator.
var declaration = regexp.MustCompile(`(?i)^"?sep=([\t;|, ])"?[;,\t]*(\r\n|\r|\n)`)

// csvGrid splits text by the separator that the option states, the file declares or a trial finds.
func (r *reader) csvGrid(text string) (*Grid, error) {
	g := r.newGrid(text, "line")
	chosen := slices.IndexFunc(separators, func(s separator) bool { return s.name == r.options.Separator })
	match := declaration.FindStringSubmatch(text[:min(len(text), 1024)])
	if match != nil {
		g.Start = Cursor{Offset: len(match[0]), Line: 2}
		r.source.Declaration = Trim(match[0])
		if chosen < 0 {
			chosen = slices.IndexFunc(separators, func(s separator) bool { return s.char == match[1][0] })
		}
	}
	if chosen < 0 {
		var err error
		chosen, err = findSeparator(*g)
		if err != nil {
			return nil, err
		}
	}
	g.Separator = separators[chosen].char
	r.source.Format = CSV
	r.source.Separator = separators[chosen].name
	return g, nil
}

// trial is what the start of a file looks like when split by one separator.
type trial struct {
	// score is the number of bytes that turn out to be dates and numbers, or −1 if the separator does not occur.
	score int
	// first is the first row that has a date or a number, and heading the last row before it.
	first   Row
	heading []string
	// uneven says that the rows with dates or numbers differ in width.
	uneven bool
	dated  bool
}

// findSeparator returns the position in separators of the one that makes most of the file's start readable.
func findSeparator(g Grid) (int, error) {
	g.text = g.text[:min(len(g.text), 1<<20)]
	g.maxColumns = len(g.text) // The limit is applied later, with the right separator.
	trials := make([]trial, len(separators))
	best := 0
	for i, s := range separators {
		g.Separator = s.char
		trials[i] = trySeparator(&g)
		score, leading := trials[i].score, trials[best].score
		// Spaces also stand within cells and after other separators, so they must win clearly.
		if score > leading && (s.char != ' ' || 2*score > 3*leading) {
			best = i
		}
	}
	if err := g.Err(); err != nil {
		return 0, err
	}
	none := len(separators) - 1
	split, unsplit := trials[best], trials[none]
	if 5*unsplit.score < 4*split.score || best == none || split.score == 0 {
		return best, nil
	}

	// Nearly every line can be read as one value too, such as 12,5 or 1 234.
	name := separators[best].name
	width := len(split.first.Cells)
	switch {
	case split.dated, isCompactDate(split.first.At(0)), name != "comma" && name != "space":
		return best, nil
	case width == 1, len(split.heading) == 1, split.uneven && len(split.heading) != width:
		return none, nil
	case len(split.heading) == width && !split.uneven && !strings.Contains(strings.Join(unsplit.heading, ""), " "):
		return best, nil
	}
	return 0, fault.Errorf(Ambiguous, "separator",
		`line %d, %q, could be one number or several; set separator to "none" or %q`,
		split.first.Line, unsplit.first.Excerpt(), name)
}

// trySeparator judges the grid's separator by its first rows.
func trySeparator(g *Grid) trial {
	const trialRows = 1000
	if g.Separator != noSeparator && strings.IndexByte(g.text, g.Separator) < 0 {
		return trial{score: -1}
	}
	var t trial
	rows := 0
	for row := range g.Rows(g.Start) {
		if row.IsBlank() {
			continue
		}
		before := t.score
		for _, cell := range row.Cells {
			kind := KindOf(cell)
			if kind == NumberCell || kind == DateCell {
				t.score += len(cell) + 1
				t.dated = t.dated || kind == DateCell
			}
		}
		switch {
		case t.score == 0:
			t.heading = slices.Clone(row.Cells)
		case before == 0:
			t.first = row.Clone()
		case t.score > before && len(row.Cells) != len(t.first.Cells):
			t.uneven = true
		}
		rows++
		if rows == trialRows {
			break
		}
	}
	return t
}
