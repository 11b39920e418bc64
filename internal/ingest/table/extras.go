package table

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
)

func isSeries(in *input) bool { return !in.extra }

// markExtras marks the inputs that are not series.
func (r *reader) markExtras(inputs []*input) error {
	r.account.Layout = "wide"
	wanted := r.options.ValueColumn
	if wanted == "" {
		r.markQuotes(inputs)
		if err := r.markBars(inputs); err != nil {
			return err
		}
		return r.markMeasures(inputs)
	}
	var labels []string
	for _, in := range inputs {
		in.extra = sheet.Fold(in.label) != sheet.Fold(wanted) && sheet.Fold(in.name) != sheet.Fold(wanted)
		labels = append(labels, cmp.Or(in.label, in.name))
	}
	if !slices.ContainsFunc(inputs, isSeries) {
		return unknownColumn("value_column", wanted, labels)
	}
	return nil
}

// quote is an input that plays a part in an asset's quotes.
type quote struct {
	*input
	field quoteField
}

// quotedAsset is the name of an asset, as an upper row of the header and the rest of a label give it.
type quotedAsset struct{ above, beside string }

// markQuotes finds each asset's open, high, low, close and volume, and keeps its best close as the series.
func (r *reader) markQuotes(inputs []*input) {
	byAsset := map[quotedAsset][]quote{}
	for _, in := range inputs {
		beside, field := splitField(in.label)
		if field != noField || in.asset != "" {
			asset := quotedAsset{sheet.Fold(in.asset), beside}
			byAsset[asset] = append(byAsset[asset], quote{in, field})
		}
	}
	for asset, quotes := range byAsset {
		best := slices.MaxFunc(quotes, func(a, b quote) int { return cmp.Compare(a.field, b.field) })
		ranges := 0
		for _, q := range quotes {
			if q.field == rangeField {
				ranges++
			}
		}
		// C, V, O and L are tickers too, unless all of open, high and low are there. So are LOW and OPEN.
		isTicker := func(q quote) bool { return len(q.label) <= 1 && ranges < 3 }
		if len(quotes) < 2 || best.field < priceField || isTicker(best) {
			continue
		}
		r.account.Layout = "ohlc"
		for _, q := range quotes {
			q.extra = q.extra || (q.field != best.field && !isTicker(q))
		}
		// In the quotes of one unnamed asset, whatever else there is describes that asset.
		if asset == (quotedAsset{}) && ranges >= 2 {
			for _, in := range inputs {
				in.extra = in.extra || key(in.label) != key(best.label)
			}
		}
	}
}

// markMeasures marks the inputs without a name, and those headed like a measure or a part of the date,
// unless their values are an asset's: DAY is a ticker, and Min Variance an index. It marks none if that would
// leave no series.
func (r *reader) markMeasures(inputs []*input) error {
	extras, undecided := r.measureCandidates(inputs)
	shapes, err := r.shapesInFile(undecided)
	if err != nil {
		return err
	}
	var doubtful []string
	for i, in := range undecided {
		if shapes[i].isLikeAsset() {
			continue
		}
		extras = append(extras, in)
		if !r.isPlainlyExtra(in) {
			doubtful = append(doubtful, in.name)
		}
	}
	for _, in := range extras {
		in.extra = true
	}
	if !slices.ContainsFunc(inputs, isSeries) {
		for _, in := range extras {
			in.extra = false
		}
		return nil
	}
	unnamed := slices.IndexFunc(extras, func(in *input) bool { return in.label == "" })
	if unnamed >= 0 {
		r.warnings.add(ColumnIgnored, "column %d has numbers but no name, so it is used only if asked for, as %s",
			extras[unnamed].column+1, faults.Quote(extras[unnamed].name))
	}
	if r.options.Columns == nil {
		r.warnings.addNames(ColumnIgnored,
			"by their headings these columns are not assets, so they are used only if asked for by name", doubtful)
	}
	return nil
}

// measureCandidates returns the series that are extra by their headings, and those whose values must decide.
func (r *reader) measureCandidates(inputs []*input) (extras, undecided []*input) {
	someNamed := slices.ContainsFunc(inputs, func(in *input) bool { return in.label != "" })
	for _, in := range inputs {
		unnamed := someNamed && in.label == ""
		if in.extra || !(unnamed || measureWords.AnyIn(in.label) || calendarKeys[key(in.label)]) {
			continue
		}
		base := r.baseColumn(in.name)
		switch {
		case base != nil && !base.Extra:
		case base != nil || unnamed || len(r.assets.names) > 1: // In a long table, headings do not name assets.
			extras = append(extras, in)
		default:
			undecided = append(undecided, in)
		}
	}
	return extras, undecided
}

// isPlainlyExtra holds for integers under a part of the date, and for a measure that is the entire heading.
func (r *reader) isPlainlyExtra(in *input) bool {
	label := key(in.label)
	if calendarKeys[label] {
		return r.counts[in.column].integers == r.counts[in.column].numbers
	}
	return measureWords[label] || label == "realizedvariance" || quoteFields[label] == sideField
}

// shapesInFile reads the numbers of some inputs, in the order of the file's rows.
func (r *reader) shapesInFile(inputs []*input) ([]shape, error) {
	if len(inputs) == 0 {
		return nil, nil
	}
	shapes := make([]shape, len(inputs))
	for _, row := range r.data() {
		for i, in := range inputs {
			if x, ok := r.numberIn(row, in.column); ok {
				shapes[i].add(x)
			}
		}
	}
	return shapes, r.grid.Err()
}

// numberIn reads a cell before the decimal marks are settled, by that which its own column shows.
func (r *reader) numberIn(row sheet.Row, column int) (float64, bool) {
	n, ok := sheet.ParseNumber(row.At(column))
	if !ok {
		return 0, false
	}
	return n.Value(cmp.Or(r.counts[column].mark(), sheet.MarkNamed(r.options.Decimal), sheet.Point), 0)
}
