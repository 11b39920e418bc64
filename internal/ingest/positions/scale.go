package positions

import (
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// scaleWords in a heading say that its numbers are in thousands or more.
var scaleWords = sheet.NewWords(`k m mm mn mio mln mil bn mrd tsd tys 000 000s 1000 1000s thousand thousands million
	millions billion billions tausend millionen milliers miles millones migliaia milioni milhares milhões тыс млн
	teur keur meur kusd musd tchf`)

const (
	moneyPattern = `(?:us\$|[$€£¥]|(?:us )?dollars?|euros?|usd|eur|gbp|chf|jpy|cad|aud|sek|nok|dkk|pln)`
	scalePattern = `(?:thousands?|millions?|billions?|tausend|millionen|milliers|miles|millones|migliaia|milioni|` +
		`milhares|milhões|tsd|tys|mio|mln|mrd|['’]?000['’]?s?)`
	// unitEnd tells a unit from the start of a name or a number, as in "EUR M&A" and "in thousands of shops".
	unitEnd = `(?:\.? ?(?:(?:of|de|di) |d['’])?` + moneyPattern + `|\s*(?:$|[)\].,;:]|unless|except|as (?:of|at)\b))`
)

// scalePhrases matches text that gives thousands or more as the unit of some numbers. "USD 5 million" is no unit.
var scalePhrases = regexp.MustCompile(`(?i)` + strings.Join([]string{
	`(?:\b(?:in|en|em|w) |[(\[]|: |^)` + scalePattern + unitEnd,
	`(?:^|[^\pL\d ]|(?:^|\D) )` + moneyPattern + ` ?(?:` + scalePattern + `|k|m|mm|mn|bn)` + unitEnd,
	`(?:^|[(\[]|\D )(?:[km][€$£]|[km](?:eur|usd|gbp|chf|sek)\b|t(?:eur|chf)\b)`,
	`\bin (?:tausend|millionen)\b`,
	`(?:^|[^\d ]|\D )(?:(?:千|百万|万)[円元]|(?:тыс|млн)\.? руб)`,
}, "|"))

// isScaled reports whether a heading or a unit is that of numbers in thousands or more.
func isScaled(heading string) bool {
	return scaleWords.AnyIn(heading) || scalePhrases.MatchString(heading)
}

// scaleStatedIn returns the cell of a title or a note which says that the file's amounts are in thousands or more,
// or "". In a line that has a number, the unit is that number's.
func scaleStatedIn(line sheet.Row) string {
	at := slices.IndexFunc(line.Cells, scalePhrases.MatchString)
	if at < 0 || slices.ContainsFunc(line.Cells, isSum) {
		return ""
	}
	return line.Cells[at]
}

// isSum reports whether a cell is a number other than 0, which "$000" is not.
func isSum(cell string) bool {
	sizes := possibleValues(cell)
	return len(sizes) > 0 && sizes[0] != 0
}

// checkScale refuses a file whose titles, notes or column of units say that its amounts are not in plain units.
func (r *reader) checkScale() error {
	for line, err := range r.records.Rows {
		if err != nil {
			return err
		}
		if line.Line >= r.header.firstLine {
			break
		}
		trimCells(line)
		if text := scaleStatedIn(line); text != "" {
			return r.refuseScale(line.Line, text)
		}
	}
	for _, row := range r.rows {
		if row.scale != "" {
			return r.refuseScale(row.line, row.scale)
		}
	}
	return nil
}

func (r *reader) refuseScale(line int, text string) error {
	return sheet.Malformed("%s says %.80q, so the amounts seem to be in thousands or millions: give plain amounts, "+
		"and take that text out", r.records.Locate(line), text)
}

// scaleOf returns the cell by which a line under the header says that amounts are in thousands or more, or "".
func (h *header) scaleOf(line sheet.Row) string {
	size := line.At(h.columns[h.size()])
	if !strings.ContainsAny(size, "0123456789") || !isSum(size) && isScaled(size) && strings.Trim(size, "0.,") != "" {
		return scaleStatedIn(line)
	}
	for _, column := range h.unitColumns {
		if cell := line.At(column); !isSum(cell) && isScaled(cell) {
			return cell
		}
	}
	return ""
}
