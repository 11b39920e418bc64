package table

import (
	"errors"
	"slices"
	"unicode"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// assets are the names in a long table, which has a row for each date and asset.
// Any other table has one asset without a name.
type assets struct {
	// column holds the names, or is −1.
	column int
	// names are in the order in which they first appear.
	names []string
	// ofRow has the asset of each row of data in a long table.
	ofRow []int32
}

// of returns the asset of the k-th row of data, or −1 if its name is empty.
func (a *assets) of(k int) int {
	if a.ofRow == nil {
		return 0
	}
	return int(a.ofRow[k])
}

// findAssets finds the column of tickers, if the table is long.
func (r *reader) findAssets() error {
	r.assets = assets{column: -1, names: []string{""}}
	found, err := r.chooseAssets()
	if err != nil || found == nil {
		return err
	}
	name := r.header.columns[found.column].name
	switch {
	case len(found.names) == 0:
		return fault.Errorf(fault.InvalidValue, "name_column", "column %s is empty", faults.Quote(name))
	case r.times == nil && len(found.names) > 1:
		return fault.Errorf(sheet.Ambiguous, "name_column",
			`column %s names several series (%s), but there are no dates to line them up by; `+
				`add dates, or set name_column to "none" if the rows are one series`,
			faults.Quote(name), sheet.QuoteNames(found.names))
	}
	r.assets = *found
	r.account.NameColumn = name
	return nil
}

// chooseAssets reads the column that the option names, or else the likeliest. It returns nil if there is none.
func (r *reader) chooseAssets() (*assets, error) {
	wanted := r.options.NameColumn
	if wanted == none {
		return nil, nil
	}
	if wanted != "" {
		c := sheet.Find(r.header.names(), wanted)
		if c < 0 {
			return nil, unknownColumn("name_column", wanted, r.header.names())
		}
		return r.readAssets(c)
	}
	candidates, codes := r.tickerCandidates(), r.codeCandidates()
	if len(candidates)+len(codes) == 0 {
		return nil, nil
	}
	if base := r.options.ExtendsAccount; base != nil && base.Layout == "long" { // A few added rows cannot tell.
		inherited := slices.Index(r.header.names(), base.NameColumn)
		if slices.Contains(candidates, inherited) || slices.Contains(codes, inherited) {
			return r.readAssets(inherited)
		}
	}
	repeats := r.repeatedDates(&r.assets)
	var found *assets
	var err error
	if 4*repeats >= r.dataRows {
		found, err = r.assetsThatPartDates(candidates, repeats)
	} else {
		found, err = r.headedAssets(candidates)
	}
	if found != nil || err != nil {
		return found, err
	}
	return r.codedAssets(codes, repeats)
}

// codeCandidates lists a few columns that could hold codes which read as whole numbers or amounts, as 7203 and EUR1 do.
func (r *reader) codeCandidates() (columns []int) {
	const most = 4
	withNumbers := 0
	for c, n := range r.counts {
		withNumbers += oneIf(n.numbers > 0)
		whole := n.points+n.commas+n.unclearPoints.count+n.unclearCommas.count == 0
		full := n.numbers > 0 && n.numbers+n.texts.count == r.dataRows
		if whole && full && !calendarKeys[key(r.header.columns[c].label)] && len(columns) < most {
			columns = append(columns, c)
		}
	}
	if withNumbers < 2 || r.times == nil || r.options.Duplicates == "first" || r.options.Duplicates == "last" {
		return nil
	}
	return columns
}

// codedAssets takes the first column whose few codes recur on most dates, and tell the rows of each date apart.
// Where no date repeats, that is one code throughout which begins like a word.
func (r *reader) codedAssets(candidates []int, repeats int) (*assets, error) {
	dates := r.dataRows - repeats
	for _, c := range candidates {
		if 4*repeats < r.dataRows && r.counts[c].amounts < r.dataRows {
			continue
		}
		found, err := r.readAssets(c)
		if errors.Is(err, errManyNames) {
			continue
		}
		if err != nil {
			return nil, err
		}
		isWord := len(found.names) == 1 && dates > 1 && unicode.IsLetter([]rune(found.names[0])[0])
		recur := repeats > 0 && len(found.names)*dates <= 2*r.dataRows && dates > 2
		if (isWord || recur) && 10*r.repeatedDates(found) <= repeats {
			r.assume(`the cells of column %s, such as %s, were read as the names of series; `+
				`if they are numbers, set name_column to "none"`,
				faults.Quote(r.header.columns[c].name), faults.Quote(found.names[0]))
			return found, nil
		}
	}
	return nil, nil
}

func (r *reader) hasTickerHeading(column int) bool {
	return tickerKeys[key(r.header.columns[column].label)]
}

// tickerCandidates lists a few columns of text or of codes, those headed like tickers first.
func (r *reader) tickerCandidates() []int {
	const most = 4
	var headed, others []int
	for c, n := range r.counts {
		isText := n.texts.count > n.numbers
		isCodes := n.integers == r.dataRows
		switch {
		case r.dates.uses(c):
		case r.hasTickerHeading(c) && (isText || (isCodes && n.unitSteps < r.dataRows-1)):
			headed = append(headed, c)
		case isText || (isCodes && codeKeys[key(r.header.columns[c].label)]):
			others = append(others, c)
		}
	}
	all := slices.Concat(headed, others)
	return all[:min(len(all), most)]
}

// headedAssets is for a table in which few dates repeat. It takes the first column that is headed like
// tickers, unless that has so many names that they label rows and not series.
func (r *reader) headedAssets(candidates []int) (*assets, error) {
	for _, c := range candidates {
		if !r.hasTickerHeading(c) {
			continue
		}
		found, err := r.readAssets(c)
		switch {
		case errors.Is(err, errManyNames):
		case err != nil:
			return nil, err
		case len(found.names) > 0 && len(found.names) <= max(1, r.dataRows/2):
			return found, nil
		}
	}
	return nil, nil
}

// assetsThatPartDates is for a table in which many dates repeat. It takes the column that best tells the
// rows of one date apart, if that leaves at most half of the repeats.
func (r *reader) assetsThatPartDates(candidates []int, repeats int) (*assets, error) {
	var best *assets
	fewest := repeats/2 + 1
	for _, c := range candidates {
		found, err := r.readAssets(c)
		if errors.Is(err, errManyNames) && !r.hasTickerHeading(c) {
			continue
		}
		if err != nil {
			return nil, err
		}
		left := r.repeatedDates(found)
		if left < fewest && len(found.names) > 0 {
			best, fewest = found, left
			if left == 0 || r.hasTickerHeading(c) {
				break
			}
		}
	}
	return best, nil
}

var errManyNames = fault.Errorf(fault.LimitExceeded, "name_column",
	"the table names more series than the limit on columns allows")

// readAssets takes the cells of a column for the names of assets.
func (r *reader) readAssets(column int) (*assets, error) {
	a := &assets{column: column, ofRow: make([]int32, r.dataRows)}
	asWritten := map[string]int32{"": -1} // It spares most rows the folding.
	folded := map[string]int32{"": -1}
	for k, row := range r.data() {
		cell := row.At(column)
		i, ok := asWritten[cell]
		if !ok {
			i, ok = folded[sheet.Fold(cell)]
			if !ok {
				i = int32(len(a.names))
				a.names = append(a.names, sheet.CleanName(cell))
				folded[sheet.Fold(cell)] = i
			}
			asWritten[cell] = i
		}
		if len(a.names) > r.options.Limits.Columns {
			return nil, errManyNames
		}
		a.ofRow[k] = i
	}
	return a, r.grid.Err()
}

// repeatedDates counts the rows whose asset and time an earlier row has.
func (r *reader) repeatedDates(a *assets) int {
	rows := make([]int, len(a.names)+1) // The first is for the rows without a name.
	for k := range r.times {
		rows[a.of(k)+1]++
	}
	// The times of all assets share one array.
	free := make([]int64, len(r.times))
	byAsset := make([][]int64, len(rows))
	for i, n := range rows {
		byAsset[i] = free[:0:n]
		free = free[n:]
	}
	for k := range r.times {
		byAsset[a.of(k)+1] = append(byAsset[a.of(k)+1], r.instant(k))
	}
	repeats := 0
	for _, times := range byAsset {
		slices.Sort(times)
		repeats += len(times) - len(slices.Compact(times))
	}
	return repeats
}
