package table

import (
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// assets are the names in a long table, in the order in which they first appear.
// Any other table has no column, and one asset without a name.
type assets struct {
	column int
	names  []string
	// of is the asset of each row of data, or -1 if its name is empty.
	of []int32
}

func (a *assets) at(k int) int {
	if a.of == nil {
		return 0
	}
	return int(a.of[k])
}

// findAssets looks for the column of tickers: one that is headed so, or one of text that tells
// rows of the same date apart.
func (r *reader) findAssets() error {
	r.assets = assets{column: -1, names: []string{""}}
	switch wanted := r.options.NameColumn; {
	case wanted == none:
		return nil
	case wanted != "":
		c := find(r.header.names(), wanted)
		if c < 0 {
			return unknownColumn("name_column", wanted, r.header.names())
		}
		found, err := r.readAssets(c)
		if err != nil {
			return err
		}
		return r.adopt(found)
	}
	candidates := r.nameCandidates()
	if len(candidates) == 0 {
		return nil
	}
	repeats := r.repeats(&r.assets)
	crowded := 4*repeats >= r.count
	var best assets
	fewest := repeats/2 + 1
	for _, c := range candidates {
		headed := tickerNames[key(r.header.columns[c].label)]
		if !headed && !crowded {
			continue
		}
		found, err := r.readAssets(c)
		switch {
		case errors.Is(err, errManyNames) && !(headed && crowded):
			continue
		case err != nil:
			return err
		case !crowded && len(found.names) > max(1, r.count/2): // Labels of rows, not of series.
			continue
		case !crowded && len(found.names) > 0:
			return r.adopt(found)
		}
		if left := r.repeats(&found); left < fewest && len(found.names) > 0 {
			best, fewest = found, left
			if left == 0 || headed {
				break
			}
		}
	}
	if best.of == nil {
		return nil
	}
	return r.adopt(best)
}

// nameCandidates lists a few columns, those headed like tickers first.
func (r *reader) nameCandidates() []int {
	var headed, others []int
	for c, s := range r.surveys {
		label := key(r.header.columns[c].label)
		isText := s.texts.count > s.numbers
		switch {
		case r.dates.uses(c):
		case tickerNames[label] && (isText || (s.integers == r.count && s.steps < r.count-1)):
			headed = append(headed, c)
		case isText || (codeNames[label] && s.integers == r.count):
			others = append(others, c)
		}
	}
	const most = 4
	all := slices.Concat(headed, others)
	return all[:min(len(all), most)]
}

var errManyNames = fault.Errorf(fault.LimitExceeded, "name_column",
	"the table names more series than the limit on columns allows")

func (r *reader) readAssets(column int) (assets, error) {
	a := assets{column: column, of: make([]int32, r.count)}
	written := map[string]int32{"": -1}
	folded := map[string]int32{"": -1}
	err := r.eachData(func(k int, row row) error {
		cell := row.at(column)
		i, ok := written[cell]
		if !ok {
			if i, ok = folded[fold(cell)]; !ok {
				i = int32(len(a.names))
				a.names = append(a.names, cleanName(cell))
				folded[fold(cell)] = i
			}
			written[cell] = i
			if len(a.names) > r.options.Limits.Columns {
				return errManyNames
			}
		}
		a.of[k] = i
		return nil
	})
	return a, err
}

// repeats counts the rows whose asset and time an earlier row has.
func (r *reader) repeats(a *assets) int {
	if r.times == nil {
		return 0
	}
	counts := make([]int, len(a.names)+1) // One more, for the rows without a name.
	for k := range r.times {
		counts[a.at(k)+1]++
	}
	times := make([]int64, len(r.times))
	lists := make([][]int64, len(counts))
	for i, n := range counts {
		lists[i], times = times[:0:n], times[n:]
	}
	for k := range r.times {
		lists[a.at(k)+1] = append(lists[a.at(k)+1], r.instant(k))
	}
	n := 0
	for _, list := range lists {
		slices.Sort(list)
		n += len(list) - len(slices.Compact(list))
	}
	return n
}

func (r *reader) adopt(a assets) error {
	name := r.header.columns[a.column].name
	switch {
	case len(a.names) == 0:
		return fault.Errorf(fault.InvalidValue, "name_column", "column %s is empty", faults.Quote(name))
	case r.times == nil && len(a.names) > 1:
		return fault.Errorf(Ambiguous, "name_column",
			`column %s names several series (%s), but there are no dates to line them up by; `+
				`add dates, or set name_column to "none" if the rows are one series`,
			faults.Quote(name), list(a.names))
	}
	r.assets, r.account.NameColumn = a, name
	return nil
}
