package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// The numbers show which columns are an open, a high, a low and a close, whatever their headings. These bound
// the search.
const (
	leastBars     = 10
	mostBars      = 250
	mostBarInputs = 24
	// mostInnerPrices lie between a high and a low: the open and the close, and such others as an average.
	mostInnerPrices = 6
)

// trace is an input with its values in the first rows of one asset, oldest first. A gap is NaN.
type trace struct {
	*input
	values []float64
}

// bar is the columns of one asset's open, high, low and close.
type bar struct {
	open, high, low, close *trace
	// lead is the size of the move from a close to the next open, over that from an open to the next close.
	// It is near 1 if the numbers do not tell the two apart.
	lead float64
}

// markBars is markQuotes for the headings that it does not know, and for a file without any.
func (r *reader) markBars(inputs []*input) error {
	if r.followBars(inputs) {
		return nil
	}
	byAsset := map[string][]*trace{}
	var assets []string
	for _, in := range inputs {
		if byAsset[in.asset] == nil {
			assets = append(assets, in.asset)
		}
		byAsset[in.asset] = append(byAsset[in.asset], &trace{input: in})
	}
	var traces []*trace
	assets = slices.DeleteFunc(assets, func(asset string) bool { return !mayHoldBars(byAsset[asset]) })
	for _, asset := range assets {
		traces = append(traces, byAsset[asset]...)
	}
	if err := r.readTraces(traces); err != nil {
		return err
	}
	var closes []string
	for _, asset := range assets {
		found, err := r.markBarsOf(byAsset[asset])
		if err := cmp.Or(err, r.ctx.Err()); err != nil {
			return err
		}
		closes = append(closes, found...)
	}
	if closes != nil {
		r.account.Layout = "ohlc"
	}
	if r.options.Columns == nil {
		r.warnings.addNames(sheet.Assumed, "the numbers are those of an open, a high, a low and a close; "+
			"if another column is the series, set value_column. Taken for the close", closes)
	}
	return nil
}

// followBars gives the inputs the parts that they have in a table of quotes which they extend, since a few rows
// cannot show them. It reports whether there is such a table.
func (r *reader) followBars(inputs []*input) bool {
	base := r.options.ExtendsAccount
	if base == nil || base.Layout == "wide" {
		return false
	}
	isSeriesOfBase := func(in *input) bool {
		return slices.ContainsFunc(base.Columns, func(c ColumnSummary) bool {
			return !c.Extra && sheet.Fold(cmp.Or(c.Heading, c.Name)) == sheet.Fold(cmp.Or(in.label, in.name))
		})
	}
	if len(inputs) > mostBarInputs || !slices.ContainsFunc(inputs, isSeriesOfBase) {
		return false
	}
	for _, in := range inputs {
		known := r.baseColumn(in.name) != nil || r.assets.column >= 0
		in.extra = in.extra || (known && !isSeriesOfBase(in))
	}
	if base.Layout == "ohlc" {
		r.account.Layout = base.Layout
	}
	return true
}

func mayHoldBars(traces []*trace) bool {
	series := 0
	for _, t := range traces {
		series += oneIf(!t.extra)
	}
	return series > 1 && len(traces) >= 4 && len(traces) <= mostBarInputs
}

// readTraces reads the values of some inputs.
func (r *reader) readTraces(traces []*trace) error {
	if len(traces) == 0 {
		return nil
	}
	type record struct {
		order  int64
		values []float64
	}
	var records []record
	for k, row := range r.data() {
		if r.assets.of(k) != 0 {
			continue
		}
		next := record{order: int64(k), values: gaps(len(traces))}
		if r.times != nil {
			next.order = r.times[k]
		} else if r.reversed {
			next.order = -next.order
		}
		for i, t := range traces {
			if x, ok := r.numberIn(row, t.column); ok {
				next.values[i] = x
			}
		}
		records = append(records, next)
		if len(records) == mostBars {
			break
		}
	}
	slices.SortStableFunc(records, func(a, b record) int { return cmp.Compare(a.order, b.order) })
	for i, t := range traces {
		for _, record := range records {
			t.values = append(t.values, record.values[i])
		}
	}
	return r.grid.Err()
}

// markBarsOf leaves as series only the close of each bar among the traces, if it finds any, and returns their names.
func (r *reader) markBarsOf(traces []*trace) (names []string, err error) {
	var closes []*trace
	rest := slices.Clone(traces)
	for b := findBar(rest); b != nil; b = findBar(rest) {
		if b.high.extra && b.low.extra && b.open.extra != b.close.extra { // The headings have told.
			return nil, nil
		}
		if !r.settleClose(b) && r.options.Columns == nil {
			return nil, fault.Errorf(sheet.Ambiguous, "value_column",
				"%s and %s are a high and a low, but the numbers do not show whether %s or %s is the close; "+
					"set value_column to it", faults.Quote(b.high.name), faults.Quote(b.low.name),
				faults.Quote(b.open.name), faults.Quote(b.close.name))
		}
		rest = slices.DeleteFunc(rest, func(t *trace) bool {
			return t == b.open || t == b.high || t == b.low || t == b.close
		})
		if i := slices.IndexFunc(rest, b.isAdjustedClose); i >= 0 {
			b.close = rest[i]
		}
		closes = append(closes, b.close)
		names = append(names, b.close.name)
	}
	if closes != nil {
		for _, t := range traces {
			t.extra = !slices.Contains(closes, t)
		}
	}
	return names, nil
}

// settleClose tells the close from the open by the numbers, else by a heading, else by the usual order of the
// four. It reports whether it could. Rows without dates may run either way, so there the order must agree.
func (r *reader) settleClose(b *bar) bool {
	const clearLead = 0.85
	byHeading := func(t *trace) quoteField { return quoteFields[key(t.label)] }
	flank := func(first, last *trace) bool {
		return first.column < min(b.high.column, b.low.column) && last.column > max(b.high.column, b.low.column)
	}
	switch {
	case byHeading(b.close) >= priceField || byHeading(b.open) == rangeField:
	case byHeading(b.open) >= priceField || byHeading(b.close) == rangeField:
		b.open, b.close = b.close, b.open
	case b.lead < clearLead:
		return r.times != nil || !flank(b.close, b.open)
	case flank(b.close, b.open):
		b.open, b.close = b.close, b.open
	default:
		return flank(b.open, b.close)
	}
	return true
}

// findBar returns the four traces that are most like a bar, or nil.
func findBar(traces []*trace) (best *bar) {
	for _, high := range traces {
		for _, low := range traces {
			inner := slices.DeleteFunc(slices.Clone(traces), func(t *trace) bool {
				return t == high || t == low || high == low || !t.liesBetween(low, high)
			})
			if len(inner) > mostInnerPrices {
				continue
			}
			for _, open := range inner {
				for _, last := range inner {
					b := &bar{open: open, high: high, low: low, close: last}
					b.lead = meanDistance(open, last, 1) / meanDistance(last, open, 1)
					if b.isPlausible() && (best == nil || b.beats(best)) {
						best = b
					}
				}
			}
		}
	}
	return best
}

// beats prefers the clearer lead, and then the narrower range: that of the day, and not its price limits.
func (b *bar) beats(other *bar) bool {
	if b.lead != other.lead {
		return b.lead < other.lead
	}
	return meanDistance(b.high, b.low, 0) < meanDistance(other.high, other.low, 0)
}

// isPlausible tells a bar from four series that merely keep their order, as yields of rising maturity do. Its
// prices are positive, it turns often between rising and falling, and its range is of the size of a day's move.
func (b *bar) isPlausible() bool {
	moves, turns := 0, 0
	before := 0.0
	for i, open := range b.open.values {
		change := b.close.values[i] - open
		if open > 0 && math.Abs(change) > 0 {
			moves++
			turns += oneIf(change*before < 0)
			before = change
		}
	}
	const widestRange = 6
	move := meanDistance(b.close, b.close, 1)
	return moves >= leastBars/2 && 4*turns >= moves &&
		meanDistance(b.high, b.low, 0) < widestRange*move && meanDistance(b.open, b.close, 0) > move/4
}

// isAdjustedClose reports whether a trace is the close times a factor, of at most 1, that seldom changes.
func (b *bar) isAdjustedClose(t *trace) bool {
	const leastFactor, mostFactor = 0.01, 1.0001
	tolerance := meanDistance(b.close, b.close, 1) / 10
	steady := 0
	for i := 1; i < len(t.values); i++ {
		factor := t.values[i-1] / b.close.values[i-1]
		miss := math.Abs(t.values[i]/factor - b.close.values[i])
		steady += oneIf(factor >= leastFactor && factor <= mostFactor && miss < tolerance)
	}
	return 10*steady >= 8*len(t.values)
}

// liesBetween allows for a few faulty rows.
func (t *trace) liesBetween(low, high *trace) bool {
	inside, outside := 0, 0
	for i, x := range t.values {
		inside += oneIf(low.values[i] <= x && x <= high.values[i])
		outside += oneIf(x < low.values[i] || x > high.values[i])
		if 20*outside > len(t.values) {
			return false
		}
	}
	return inside >= leastBars && 20*outside <= inside
}

// meanDistance is that of a's values from those of b so many rows before.
func meanDistance(a, b *trace, lag int) float64 {
	sum, count := 0.0, 0
	for i := lag; i < len(a.values); i++ {
		if distance := math.Abs(a.values[i] - b.values[i-lag]); !math.IsNaN(distance) {
			sum += distance
			count++
		}
	}
	return sum / float64(count)
}
