package table

import (
	"slices"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// instant returns the time of the k-th row of data, in UTC if it has a zone.
func (r *reader) instant(k int) int64 {
	if k < len(r.zones) {
		return r.times[k] - int64(r.zones[k])*microsPerMinute
	}
	return r.times[k]
}

// orderTimes gives the table its clock and its times, and restates r.times on that clock.
func (r *reader) orderTimes() error {
	t := &r.table
	if r.times == nil {
		return nil
	}
	daily, err := r.findDays()
	switch {
	case err != nil:
		return err
	case daily:
		t.Clock = Days
	case r.zoned.count == r.dataRows:
		t.Clock = UTC
	case r.zoned.count == 0:
		t.Clock = Local
	default:
		return fault.Errorf(sheet.MalformedFile, "date_column",
			"the time on %s has a zone, but %d other rows have none; write all times one way",
			r.grid.Locate(r.zoned.line), r.dataRows-r.zoned.count)
	}
	t.Times = make([]int64, 0, len(r.times))
	for k := range r.times {
		if !daily {
			r.times[k] = r.instant(k)
		}
		if r.assets.of(k) >= 0 {
			t.Times = append(t.Times, r.times[k])
		}
	}
	r.zones = nil
	r.noteRowOrder()

	slices.Sort(t.Times)
	t.Times = slices.Compact(t.Times)
	if 2*len(t.Times) < cap(t.Times) { // As in a long table: free the rest.
		t.Times = slices.Clone(t.Times)
	}
	return nil
}

// noteRowOrder tells the account how the rows ran, comparing each with the one before it of the same asset.
func (r *reader) noteRowOrder() {
	rises, falls := 0, 0
	latestRow := slices.Repeat([]int{-1}, len(r.assets.names)+1) // The first is for the rows without a name.
	for k, time := range r.times {
		asset := r.assets.of(k) + 1
		before := latestRow[asset]
		if before >= 0 && time > r.times[before] {
			rises++
		} else if before >= 0 && time < r.times[before] {
			falls++
		}
		latestRow[asset] = k
	}
	switch {
	case falls == 0:
		r.account.RowOrder = "oldest_first"
	case rises == 0:
		r.account.RowOrder = "newest_first"
	default:
		r.account.RowOrder = "unsorted"
		r.warnings.add(RowsSorted,
			"the dates turn back in %s, so the rows were sorted; a mistyped date looks the same",
			plural(min(rises, falls), "place"))
	}
}
