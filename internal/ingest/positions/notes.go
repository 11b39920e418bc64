package positions

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/ingest/table"
)

// leaveOut drops the rows that are no positions, with a warning for each. It tests them in order.
func (r *reader) leaveOut(isNoPosition func(i int) bool) {
	dropped := map[int]bool{}
	for i, row := range r.rows {
		if isNoPosition(i) {
			dropped[row.line] = true
			r.warnOfNote(row)
		}
	}
	r.rows = slices.DeleteFunc(r.rows, func(row row) bool { return dropped[row.line] })
}

func (r *reader) warnOfNote(row row) {
	r.warn(table.RowsSkipped, "%s is a total or a note, and was left out", r.records.Locate(row.line))
}

// isNote reports whether a row fills one cell, which is neither a size nor the name of a portfolio so far.
// In a file of one portfolio, a lone asset is a position without its amount.
func (r *reader) isNote(row row) bool {
	return row.filled == 1 && row.cells[r.header.size()] == "" && r.byName[row.cells[portfolioName]] == nil &&
		(r.header.has(portfolioName) || row.cells[asset] == "")
}

// dropFooter leaves out the text under the table. It starts after an empty line or with a sentence, below the last
// row that has a size, an asset of the data or a portfolio of the rows above.
func (r *reader) dropFooter() {
	portfolios := map[string]bool{}
	end := 0
	for i, row := range r.rows {
		name := row.cells[portfolioName]
		kind := sheet.KindOf(row.cells[r.header.size()])
		hasSize := kind != sheet.EmptyCell && kind != sheet.TextCell && kind != sheet.DateCell
		if row.filled == 2 && isHeading(row.first, rowCountLabels...) {
			hasSize = false
		}
		if hasSize || r.isAsset(row.cells[asset]) || name != "" && portfolios[name] {
			portfolios[name] = true
			end = i + 1
		}
	}
	inFooter := false
	r.leaveOut(func(i int) bool {
		if end > 0 && i >= end {
			afterGap := r.rows[i].line > r.rows[i-1].line+1
			inFooter = inFooter || afterGap || r.rows[i].isProse
		}
		return inFooter
	})
}

// rowCountLabels stand before the number of a report's rows.
var rowCountLabels = []string{"rows", "records", "row count", "record count", "number of rows", "number of positions"}

// closingLines matches the start of a line with which reports end.
var closingLines = regexp.MustCompile(`(?i)^(end of |page \d|as of\b|(run|report) date|` +
	`(report )?(generated|printed|exported|created)\b|(disclaimer|confidential|unaudited)$)`)

// isProse reports whether a line is a sentence, which separators may have cut into cells.
func isProse(line sheet.Row) bool {
	first := cmp.Or(line.Cells...)
	if closingLines.MatchString(first) || isHeading(first, rowCountLabels...) {
		return true
	}
	if !strings.Contains(first, " ") {
		return strings.HasSuffix(first, ":")
	}
	return isSentence(first) || !line.HasNumber() && isSentence(sheet.Trim(strings.Join(line.Cells, " ")))
}

// isSentence tells prose, or a remark such as "Source: ledger", from a name.
func isSentence(cell string) bool {
	const wordsOfLongName, wordsOfShortSentence = 6, 3
	words := len(strings.Fields(cell))
	isRemark := strings.Contains(cell+" ", ": ") || strings.IndexAny(cell, "*©") == 0
	return isRemark || words > wordsOfLongName || words >= wordsOfShortSentence && strings.HasSuffix(cell, ".")
}

var (
	totalWords = sheet.NewWords(`total totals subtotal grandtotal sum summe gesamt gesamtsumme zwischensumme totale
		totaal subtotaal totaux somme suma razem totalt summa yhteensä итого всего 合計 小計 合计 总计 합계`)
	// totalFillers may stand beside those in the label of a total.
	totalFillers = sheet.NewWords(`account accounts portfolio portfolios fund book desk grand sub net gross overall all
		of for market value positions holdings assets investments général general generale geral sous`)
)

// sum adds sizes as they are written.
type sum struct {
	value float64
	rows  int
}

func (s sum) plus(size float64) sum { return sum{value: s.value + size, rows: s.rows + 1} }

// is reports whether the sum has at least so many rows, and is a number but for rounding.
func (s sum) is(x float64, leastRows int) bool {
	const cent, share = 0.01, 1e-4
	return s.rows >= leastRows && math.Abs(x-s.value) <= max(cent, share*math.Abs(x))
}

// dropTotals leaves out the rows that sum up others. As an asset may be called Total too, a label that leaves room
// for doubt counts only beside the sum of the file, of its portfolio, or of the rows since the last total.
func (r *reader) dropTotals() {
	mayBeTotal := func(row row) bool {
		name := row.cells[asset]
		return name == "" || !r.isAsset(name) && (totalWords.AnyIn(name) || totalWords[sheet.Key(row.first)])
	}
	if !slices.ContainsFunc(r.rows, mayBeTotal) {
		return
	}
	var all, run sum
	ofPortfolio := map[string]sum{}
	for _, row := range r.rows {
		if !mayBeTotal(row) {
			size, _, _ := r.parseAmount(row.cells[r.header.size()], "")
			all = all.plus(size)
			ofPortfolio[r.portfolioOf(row)] = ofPortfolio[r.portfolioOf(row)].plus(size)
		}
	}
	r.leaveOut(func(i int) bool {
		row := r.rows[i]
		size, _, err := r.parseAmount(row.cells[r.header.size()], "")
		if !mayBeTotal(row) {
			run = run.plus(size)
			return false
		}
		leastRows := 1
		if !totalWords.AnyIn(row.first + " " + row.cells[asset]) {
			leastRows = 2
		}
		own := ofPortfolio[r.portfolioOf(row)]
		addsUp := err == nil && (all.is(size, leastRows) || run.is(size, leastRows) || own.is(size, leastRows))
		run = sum{}
		return addsUp || r.isLabelledTotal(row, err == nil, own.rows > 0)
	})
}

// isLabelledTotal reports whether a row's label, such as "Account Total", can be that of no asset.
func (r *reader) isLabelledTotal(row row, hasSize, holdsAssets bool) bool {
	name := row.cells[portfolioName]
	label := cmp.Or(row.cells[asset], row.first)
	switch {
	case !totalWords.AnyIn(label):
		return false
	case row.cells[asset] == "": // As "Rates Total", unless a portfolio has that name.
		return name == "" || totalWords[sheet.Key(name)] || !holdsAssets
	case sheet.Key(label) == "total":
		return !hasSize || name == "" && r.header.has(portfolioName)
	}
	return !slices.ContainsFunc(sheet.SplitWords(label), func(word string) bool {
		return !totalWords[word] && !totalFillers[word] && !slices.Contains(sheet.SplitWords(name), word)
	})
}
