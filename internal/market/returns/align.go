package returns

import (
	"fmt"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/fault"
)

// maxListedDates bounds the dropped dates that a reply lists.
const maxListedDates = 10_000

// moment identifies a row across series: by its time, or without dates by its position.
type moment struct{ seconds, nanoseconds int64 }

func (raw *rawSeries) moment(row int) moment {
	if raw.dates == nil {
		return moment{seconds: int64(row)}
	}
	return moment{raw.times[row].Unix(), int64(raw.times[row].Nanosecond())}
}

// align leaves in each series the rows that all have in use.
func (p *Panel) align(raws []*rawSeries) error {
	if len(raws) == 1 {
		return nil
	}
	if err := checkComparable(raws); err != nil {
		return err
	}
	// holders counts the series that have each moment in use.
	holders := make(map[moment]int, len(raws[0].rows))
	for _, raw := range raws {
		for _, row := range raw.rows {
			holders[raw.moment(row)]++
		}
	}
	var lost rawSeries // One row for each moment that only some have.
	carried := 0
	absent := absences(raws)
	for i, raw := range raws {
		kept := make([]int, 0, len(raw.rows))
		for place, row := range raw.rows {
			m := raw.moment(row)
			switch holders[m] {
			case len(raws):
				kept = append(kept, place)
			case 0: // An earlier series has listed it.
			default:
				holders[m] = 0
				lost.dates = append(lost.dates, raw.rowName(row))
				lost.times = append(lost.times, time.Unix(m.seconds, m.nanoseconds))
			}
		}
		if len(kept) == 0 {
			return errNothingShared(raws)
		}
		if len(kept) < len(raw.rows) {
			s := p.Series[i]
			s.Summary.Dropped += len(raw.rows) - len(kept)
			carried += s.carryReturns(raw, kept, absent)
			raw.keep(kept)
			s.Calendar = raw.calendar()
		}
	}
	p.reportAlignment(raws, &lost, carried)
	return nil
}

// absences returns a test of whether some series does not list a moment at all, not even as a gap.
func absences(raws []*rawSeries) func(moment) bool {
	listed := make(map[moment]int)
	if anyHolds(raws, market.Returns) {
		for _, raw := range raws {
			for row := range raw.values {
				listed[raw.moment(row)]++
			}
		}
	}
	return func(m moment) bool { return listed[m] < len(raws) }
}

// carryReturns joins to each kept return those just before it on dates that another series lacks,
// since that series' return spans them too. It counts the returns so joined.
func (s *Series) carryReturns(raw *rawSeries, kept []int, absent func(moment) bool) (carried int) {
	compound := s.Summary.ReturnType == market.Simple
	if raw.holds != market.Returns || compound && s.Summary.Units == "" {
		return 0
	}
	raw.levels = slices.Clone(raw.levels) // They may be the request's own.
	for k := 1; k < len(kept); k++ {
		joined := &raw.levels[kept[k]]
		for place := kept[k] - 1; place > kept[k-1] && absent(raw.moment(raw.rows[place])); place-- {
			carried++
			if compound {
				*joined *= 1 + raw.levels[place]/s.Summary.Units.Scale()
			}
			*joined += raw.levels[place]
		}
	}
	return carried
}

// checkComparable refuses series whose rows cannot be matched.
func checkComparable(raws []*rawSeries) error {
	first := raws[0]
	for _, raw := range raws[1:] {
		switch {
		case raw.dates == nil && first.dates != nil:
			return fault.ErrorAt(InvalidDates, raw.datesPath, "is needed, because other series have dates")
		case raw.dates != nil && first.dates == nil:
			return fault.ErrorAt(InvalidDates, first.datesPath, "is needed, because other series have dates")
		case raw.dates == nil && len(raw.values) != len(first.values):
			return fault.ErrorAt(fault.InvalidValue, raw.valuesPath,
				"has %d values but %s has %d; give dates, so that they can be aligned",
				len(raw.values), first.valuesPath, len(first.values))
		case len(raw.dates) > 0 && len(first.dates) > 0 &&
			calendar.LayoutOf(raw.dates[0]) != calendar.LayoutOf(first.dates[0]):
			return fault.ErrorAt(InvalidDates, raw.datesPath.Entry(0), "is %s but %s is %s; write them all in one form",
				raw.dates[0], first.datesPath.Entry(0), first.dates[0])
		}
	}
	return nil
}

// errNothingShared refuses series without a common date. It names the shortest series, which is the likeliest cause.
func errNothingShared(raws []*rawSeries) error {
	shortest := slices.MinFunc(raws, func(a, b *rawSeries) int { return len(a.rows) - len(b.rows) })
	return fault.Errorf(fault.TooFewObservations, "data.series",
		"no date has a value in every series; the shortest, %s, has %d",
		faults.Quote(shortest.name), len(shortest.rows))
}

// reportAlignment says which dates were lost, and what became of their returns, of which so many were carried.
func (p *Panel) reportAlignment(raws []*rawSeries, lost *rawSeries, carried int) {
	p.Alignment = &Alignment{Kept: len(raws[0].rows), Dropped: len(lost.dates)}
	if len(lost.dates) == 0 {
		return
	}
	lost.rows = lists.Range(len(lost.dates))
	slices.SortFunc(lost.rows, func(a, b int) int { return lost.times[a].Compare(lost.times[b]) })
	if raws[0].dates != nil {
		p.Alignment.DroppedDates = lists.Pick(lost.dates, lost.rows[:min(len(lost.rows), maxListedDates)])
	}
	effect := "Each return spans the dropped dates before it"
	switch {
	case carried > 0:
		effect = fmt.Sprintf(
			"%d returns of dates that another series does not list were joined to the next kept one, so that all span "+
				"the same periods. Any others given for those dates are lost", carried)
	case anyHolds(raws, market.Returns):
		effect = "The returns given for those dates are lost; send prices to keep their moves"
	}
	p.Warnings = append(p.Warnings,
		fault.Warnf(DatesDropped, "kept the %d dates that all series have, and dropped %d: %s. %s",
			p.Alignment.Kept, p.Alignment.Dropped, lost.rowNames(lost.rows), effect))
}
