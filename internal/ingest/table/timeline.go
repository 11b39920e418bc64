package table

import (
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// instant is the time of a row of data, in UTC if it has a zone.
func (r *reader) instant(k int) int64 {
	if k < len(r.zones) {
		return r.times[k] - int64(r.zones[k])*60e6
	}
	return r.times[k]
}

// orderTimes gives the table its clock and its times, and restates r.times on that clock.
func (r *reader) orderTimes(t *Table) error {
	if r.times == nil {
		return nil
	}
	switch {
	case r.isDaily():
		t.Clock = Days
	case r.zoned.count == r.count:
		t.Clock = UTC
	case r.zoned.count == 0:
		t.Clock = Local
	default:
		return fault.Errorf(MalformedFile, "date_column",
			"the time on %s has a zone, but %d other rows have none; write all times one way",
			r.grid.place(r.zoned.line), r.count-r.zoned.count)
	}
	for k, local := range r.times {
		r.times[k] = r.instant(k)
		if t.Clock == Days {
			r.times[k] = dayOf(local)
		}
	}
	r.zones = nil
	r.noteRowOrder()

	t.Times = make([]int64, 0, len(r.times))
	for k, time := range r.times {
		if r.assets.at(k) >= 0 {
			t.Times = append(t.Times, time)
		}
	}
	slices.Sort(t.Times)
	t.Times = slices.Compact(t.Times)
	if 2*len(t.Times) < cap(t.Times) {
		t.Times = slices.Clone(t.Times)
	}
	return nil
}

// isDaily says whether no series has two times in one day. The time of day is then dropped, so
// that closes from different exchanges and files fall on the same dates.
func (r *reader) isDaily() bool {
	if base := r.options.Extends; base != nil && base.Clock > Days {
		return false
	}
	first := r.times[0] - dayOf(r.times[0])
	if (first == 0 || r.zones == nil) && !slices.ContainsFunc(r.times, func(t int64) bool {
		return t-dayOf(t) != first
	}) {
		return true
	}
	type assetDay struct{ asset, day int32 }
	seen := map[assetDay]int64{}
	for k, local := range r.times {
		at := assetDay{int32(r.assets.at(k)), int32(dayOf(local) / microsPerDay)}
		if earlier, ok := seen[at]; ok && earlier != r.instant(k) {
			return false
		}
		seen[at] = r.instant(k)
	}
	return true
}

// noteRowOrder compares each row with the one before it of the same asset.
func (r *reader) noteRowOrder() {
	rises, falls := 0, 0
	previous := make([]int, len(r.assets.names)+1) // One more than the row, so that 0 is none.
	for k, time := range r.times {
		last := &previous[r.assets.at(k)+1]
		if *last > 0 && time > r.times[*last-1] {
			rises++
		} else if *last > 0 && time < r.times[*last-1] {
			falls++
		}
		*last = k + 1
	}
	switch {
	case falls == 0:
		r.account.RowOrder = "oldest_first"
	case rises == 0:
		r.account.RowOrder = "newest_first"
	default:
		r.account.RowOrder = "unsorted"
		r.account.warnf(RowsSorted,
			"the dates turn back in %s, so the rows were sorted; a mistyped date looks the same",
			plural(min(rises, falls), "place"))
	}
}

// rowOf finds a time, looking first beside the row that was found last.
func (t *Table) rowOf(time int64, near int) int {
	for row := max(near-1, 0); row < min(near+2, len(t.Times)); row++ {
		if t.Times[row] == time {
			return row
		}
	}
	row, _ := slices.BinarySearch(t.Times, time)
	return row
}
