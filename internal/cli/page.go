package cli

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/pflag"
	"golang.org/x/text/width"

	"github.com/riskd/riskd/pkg/fault"
)

// page is text for a person, in blocks with a blank line between them. Whatever its methods write
// has passed through escapeControls.
type page struct {
	bytes.Buffer
	flags *pflag.FlagSet
}

// escapeControls writes what a terminal would act on, rather than show, as JSON would escape it.
func escapeControls(text, allowed string) string {
	var safe strings.Builder
	for _, r := range text {
		control := unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
		if control && !strings.ContainsRune(allowed, r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

func (p *page) startBlock() {
	if p.Len() > 0 {
		p.WriteByte('\n')
	}
}

// grid is rows of cells.
type grid [][]string

func (g *grid) add(cells ...string) { *g = append(*g, cells) }

// facts writes rows of a label and its text.
func (p *page) facts(rows grid) { p.table(2, rows) }

// table writes rows with so many columns aligned to the left, and the rest to the right.
func (p *page) table(left int, rows grid) {
	var widths []int
	for _, row := range rows {
		for i := range row {
			row[i] = escapeControls(row[i], "")
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], widthOf(row[i]))
		}
	}
	p.startBlock()
	for _, row := range rows {
		cells := slices.Clone(row)
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-widthOf(cell))
			if i < left {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
		p.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
}

// widthOf counts the cells that text takes on a terminal.
func widthOf(text string) (cells int) {
	for _, r := range text {
		kind := width.LookupRune(r).Kind()
		switch {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		case !unicode.Is(unicode.Mn, r):
			cells++
		}
	}
	return cells
}

// warnings writes each with its code, wrapped and in the words of the flags.
func (p *page) warnings(warnings []fault.Warning) {
	const lineWidth = 100
	if len(warnings) > 0 {
		p.startBlock()
	}
	for _, w := range warnings {
		line := "warning " + string(w.Code) + ":"
		for word := range strings.FieldsSeq(escapeControls(rewordFields(w.Message, p.flags), "")) {
			if utf8.RuneCountInString(line+word) >= lineWidth {
				p.WriteString(line + "\n")
				line = " "
			}
			line += " " + word
		}
		p.WriteString(line + "\n")
	}
}
