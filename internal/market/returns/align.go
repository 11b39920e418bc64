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

func (t *table) moment(row int) moment {
	if t.dates == nil {
		return moment{seconds: int64(row)}
	}
	return moment{t.times[row].Unix(), int64(t.times[row].Nanosecond())}
}

// align leaves in each table the rows that all have in use.
func (p *Panel) align(tables []*table) error {
	if len(tables) == 1 {
		return nil
	}
	if err := checkComparable(tables); err != nil {
		return err
	}
	holders := make(map[moment]int, len(tables[0].rows))
	for _, t := range tables {
		for _, row := range t.rows {
			holders[t.moment(row)]++
		}
	}
	var lost table // One row for each moment that only some have.
	carried := 0
	absent := absences(tables)
	for i, t := range tables {
		kept := make([]int, 0, len(t.rows))
		for place, row := range t.rows {
			switch m := t.moment(row); holders[m] {
			case len(tables):
				kept = append(kept, place)
			case 0: // An earlier series has listed it.
			default:
				holders[m] = 0
				lost.dates = append(lost.dates, t.place(row))
				lost.times = append(lost.times, time.Unix(m.seconds, m.nanoseconds))
			}
		}
		if len(kept) == 0 {
			return errNothingShared(tables)
		}
		if s := p.Series[i]; len(kept) < len(t.rows) {
			s.Summary.Dropped += len(t.rows) - len(kept)
			carried += s.carryReturns(t, kept, absent)
			t.keep(kept)
			s.Calendar = t.calendar()
		}
	}
	p.report(tables, &lost, carried)
	return nil
}

// absences returns a test of whether some series does not list a moment at all, not even as a gap.
func absences(tables []*table) func(moment) bool {
	listed := make(map[moment]int)
	if anyHolds(tables, market.Returns) {
		for _, t := range tables {
			for row := range t.values {
				listed[t.moment(row)]++
			}
		}
	}
	return func(m moment) bool { return listed[m] < len(tables) }
}

// carryReturns joins to each kept return those just before it on dates that another series lacks,
// since that series' return spans them too. It counts the returns so joined.
func (s *Series) carryReturns(t *table, kept []int, absent func(moment) bool) (carried int) {
	compound := s.Summary.ReturnType == market.Simple
	if t.holds != market.Returns || compound && s.Summary.Units == "" {
		return 0
	}
	t.levels = slices.Clone(t.levels) // They may be the request's own.
	for k := 1; k < len(kept); k++ {
		joined := &t.levels[kept[k]]
		for place := kept[k] - 1; place > kept[k-1] && absent(t.moment(t.rows[place])); place-- {
			carried++
			if compound {
				*joined *= 1 + t.levels[place]/s.scale()
			}
			*joined += t.levels[place]
		}
	}
	return carried
}

// checkComparable refuses series whose rows cannot be matched.
func checkComparable(tables []*table) error {
	first := tables[0]
	for _, t := range tables[1:] {
		switch {
		case t.dates == nil && first.dates != nil:
			return fault.Errorf(InvalidDates, t.datesPath, "is needed, because other series have dates")
		case t.dates != nil && first.dates == nil:
			return fault.Errorf(InvalidDates, first.datesPath, "is needed, because other series have dates")
		case t.dates == nil && len(t.values) != len(first.values):
			return fault.Errorf(fault.InvalidValue, t.path,
				"has %d values but %s has %d; give dates, so that they can be aligned",
				len(t.values), first.path, len(first.values))
		case len(t.dates) > 0 && len(first.dates) > 0 && calendar.LayoutOf(t.dates[0]) != calendar.LayoutOf(first.dates[0]):
			return fault.Errorf(InvalidDates, t.dateField(0), "is %s but %s is %s; write them all in one form",
				t.dates[0], first.dateField(0), first.dates[0])
		}
	}
	return nil
}

// errNothingShared blames the shortest series, which is the likeliest cause.
func errNothingShared(tables []*table) error {
	shortest := slices.MinFunc(tables, func(a, b *table) int { return len(a.rows) - len(b.rows) })
	return fault.Errorf(fault.TooFewObservations, "data.series",
		"no date has a value in every series; the shortest, %s, has %d",
		faults.Quote(shortest.name), len(shortest.rows))
}

func (p *Panel) report(tables []*table, lost *table, carried int) {
	p.Alignment = &Alignment{Kept: len(tables[0].rows), Dropped: len(lost.dates)}
	if len(lost.dates) == 0 {
		return
	}
	lost.rows = positions(len(lost.dates))
	slices.SortFunc(lost.rows, func(a, b int) int { return lost.times[a].Compare(lost.times[b]) })
	if tables[0].dates != nil {
		p.Alignment.DroppedDates = lists.Pick(lost.dates, lost.rows[:min(len(lost.rows), maxListedDates)])
	}
	effect := "Each return spans the dropped dates before it"
	switch {
	case carried > 0:
		effect = fmt.Sprintf(
			"%d returns of dates that another series does not list were joined to the next kept one, so that all span "+
				"the same periods. Any others given for those dates are lost", carried)
	case anyHolds(tables, market.Returns):
		effect = "The returns given for those dates are lost; send prices to keep their moves"
	}
	p.Warnings = append(p.Warnings,
		fault.Warnf(DatesDropped, "kept the %d dates that all series have, and dropped %d: %s. %s",
			p.Alignment.Kept, p.Alignment.Dropped, lost.places(lost.rows), effect))
}
