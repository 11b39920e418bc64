package cli

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/pflag"
	"golang.org/x/text/width"

	"github.com/riskd/riskd/internal/contract"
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
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) &&
			!strings.ContainsRune(allowed, r) {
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

// facts writes labels and their texts.
func (p *page) facts(facts ...[2]string) {
	rows := make([][]string, len(facts))
	for i := range facts {
		rows[i] = facts[i][:]
	}
	p.table(2, rows)
}

// table aligns so many columns to the left, and the rest to the right.
func (p *page) table(left int, rows [][]string) {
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
			if padding := strings.Repeat(" ", widths[i]-widthOf(cell)); i < left {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
		p.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
}

// widthOf counts a terminal's cells.
func widthOf(text string) (cells int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		case !unicode.Is(unicode.Mn, r):
			cells++
		}
	}
	return cells
}

func (p *page) warnings(warnings []fault.Warning) {
	const lineWidth = 100
	if len(warnings) > 0 {
		p.startBlock()
	}
	for _, w := range warnings {
		line := "warning " + string(w.Code) + ":"
		for word := range strings.FieldsSeq(escapeControls(inFlags(w.Message, p.flags), "")) {
			if utf8.RuneCountInString(line+word) >= lineWidth {
				p.WriteString(line + "\n")
				line = " "
			}
			line += " " + word
		}
		p.WriteString(line + "\n")
	}
}

// figure shows five significant digits, whatever the units.
func figure(x float64) string {
	if math.Abs(x) >= 1e4 && math.Abs(x) < 1e15 {
		return grouped(x, 0)
	}
	return fmt.Sprintf("%#.5g", x)
}

// fixed shows an undefined figure as a dash.
func fixed(x *float64, decimals int) string {
	if x == nil {
		return "-"
	}
	return strconv.FormatFloat(*x, 'f', decimals, 64)
}

// grouped puts commas between the thousands.
func grouped(x float64, decimals int) string {
	text := fixed(&x, decimals)
	whole, _, _ := strings.Cut(text, ".")
	for at := len(whole) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

func percentSign(units contract.Units) string {
	if units == contract.UnitsPercent {
		return "%"
	}
	return ""
}
