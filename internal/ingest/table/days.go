package table

import (
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// dayFinder puts the timestamps of daily series on their trading days, so that closes from different
// exchanges and files fall on the same dates.
type dayFinder struct {
	*reader
	// zone is the one that was stated, or nil.
	zone *time.Location
	// names and stamps have an entry for each series that keeps its own time, and seriesOf that of each row of data.
	// A table whose series share their rows has one, without a name.
	names    []string
	stamps   []stamps
	seriesOf []int32
	// doubted says that the warning on dates which may be a day early has been given.
	doubted bool
}

// findDays restates r.times as dates if no series has two times in one day, and reports whether it did.
func (r *reader) findDays() (bool, error) {
	base := r.options.Extends
	if base != nil && base.Clock > Days {
		return false, nil
	}
	zone, err := r.options.zone()
	if err != nil {
		return false, err
	}
	if !slices.ContainsFunc(r.times, func(t int64) bool { return !isMidnight(t) }) {
		return true, nil
	}
	f := &dayFinder{reader: r, zone: zone}
	if !f.stampAssets() && !f.stampColumns() {
		return false, r.grid.Err()
	}
	rules := make([]*DayRule, len(f.names))
	for i := range rules {
		if rules[i], err = f.ruleOf(i); err != nil {
			return false, err
		}
	}
	if !f.haveOwnDays(rules) {
		return false, nil
	}
	for k := range r.times {
		r.times[k] = f.day(k, rules)
	}
	f.record(rules)
	return true, nil
}

// series returns that of the k-th row of data, or −1.
func (f *dayFinder) series(k int) int {
	if f.seriesOf == nil {
		return 0
	}
	return int(f.seriesOf[k])
}

// clock returns the time of the k-th row of data on the market's clock, if that was stated, or else as written.
// A time without a zone is on that clock already, unless it is the market's midnight in UTC.
func (f *dayFinder) clock(k int) int64 {
	if f.zone == nil {
		return f.times[k]
	}
	local := clockIn(f.zone, f.instant(k))
	if f.zoned.count == 0 && !isMidnight(local) {
		return f.times[k]
	}
	return local
}

// stampAssets sums up the stamps of each asset, and reports whether all could be daily.
func (f *dayFinder) stampAssets() bool {
	_, shared := f.options.dayRules()[""]
	if f.assets.column < 0 && len(f.options.dayRules()) > 0 && !shared {
		return false // The columns of the table that is extended have times of their own.
	}
	f.names = f.assets.names
	f.stamps = make([]stamps, len(f.names))
	f.seriesOf = f.assets.ofRow
	for k := range f.times {
		if i := f.series(k); i >= 0 && !f.stamps[i].add(f.clock(k), f.instant(k)) {
			return false
		}
	}
	return true
}

// stampColumns is stampAssets for a wide table that joins series with different times of day, so that
// each has rows of its own.
func (f *dayFinder) stampColumns() bool {
	if f.assets.column >= 0 {
		return false
	}
	var columns []int
	f.names = nil
	for c, n := range f.counts {
		if n.numbers > n.texts.count && !f.holdsRowNumbers(c) {
			columns = append(columns, c)
			f.names = append(f.names, f.header.columns[c].name)
		}
	}
	f.stamps = make([]stamps, len(columns))
	f.seriesOf = nil
	for k, row := range f.data() {
		f.seriesOf = append(f.seriesOf, -1)
		for i, c := range columns {
			if sheet.IsGap(row.At(c)) {
				continue
			}
			if !f.stamps[i].add(f.clock(k), f.instant(k)) {
				return false
			}
			f.seriesOf[k] = int32(i)
		}
	}
	return len(f.seriesOf) == len(f.times)
}

// ruleOf returns the rule of a series, or nil if its stamps have the dates of their trading days.
func (f *dayFinder) ruleOf(series int) (*DayRule, error) {
	t, regular := f.stamps[series].timetable()
	if f.zone != nil {
		return nil, f.checkZone(series, t, regular)
	}
	for _, name := range []string{sheet.Fold(f.names[series]), ""} {
		if rule, ok := f.options.dayRules()[name]; ok {
			return &rule, nil
		}
	}
	if !regular || f.extendsWeekends() {
		return nil, nil
	}
	days, err := f.daysBehind(series, t)
	if err != nil || (days == 0 && !t.crosses) {
		return nil, err
	}
	return &DayRule{Hour: t.hour, Days: days}, nil
}

// extendsWeekends reports whether the table that is extended has lately had a Sunday, so that a new one is no sign.
func (f *dayFinder) extendsWeekends() bool {
	base := f.options.Extends
	return base != nil && slices.ContainsFunc(base.Times[max(len(base.Times)-enoughStamps, 0):],
		func(day int64) bool { return weekdayOf(day) == time.Sunday })
}

// daysBehind returns the days by which the written dates lag the trading days. A bar that is stamped at its
// market's midnight and written in UTC has the date before, and its week then runs from Sunday to Thursday.
func (f *dayFinder) daysBehind(series int, t timetable) (int, error) {
	const noon = 12
	eve := t.midnightIn != nil && t.hour >= noon-1
	switch {
	case t.endsLate():
		return -1, nil
	case t.keepsWorkingWeek(), t.mayTradeOnSundays():
		return 0, nil
	case t.startsEarly() && (t.isEvening() || (eve && f.zoned.count > 0)):
		return 1, nil
	case t.startsEarly() && eve:
		return 0, fault.Errorf(sheet.Ambiguous, "time_zone",
			"%s have no zone and run from Sunday to Thursday: they could be those of a market that opens on Sunday, "+
				"or midnight in %s written in UTC; set time_zone to the market's", f.subject(series), t.midnightIn)
	case eve && t.always && t.drifts && t.count >= enoughStamps: // They follow that zone's summer time.
		return 1, nil
	case eve && t.count >= enoughStamps && f.zoned.count > 0 && !f.doubted:
		f.doubted = true
		f.assume("%s were left on their dates, but are midnight of the next day in %s; "+
			"if they start that day's bars, set time_zone to the market's", f.subject(series), t.midnightIn)
	}
	return 0, nil
}

// checkZone refuses a stated zone that puts a series a day before its working week.
func (f *dayFinder) checkZone(series int, t timetable, regular bool) error {
	if !regular || t.count < enoughStamps || !t.startsEarly() || t.midnightIn == nil {
		return nil
	}
	t.offset = int((clockIn(f.zone, f.instant(0)) - f.instant(0)) / microsPerHour)
	if t.mayTradeOnSundays() || isMidnight(f.stamps[series].local) {
		return nil
	}
	return fault.Errorf(fault.InvalidValue, "time_zone",
		"in %s %s run from Sunday to Thursday, and they are midnight in %s; "+
			"leave it out, and each series gets its own market's dates", f.zone, f.subject(series), t.midnightIn)
}

// subject names the stamps of a series in a message.
func (f *dayFinder) subject(series int) string {
	example := time.UnixMicro(f.stamps[series].local).UTC().Format("Mon 2006-01-02 15:04")
	if f.names[series] == "" {
		return "the times (such as " + example + ")"
	}
	return "the times of " + faults.Quote(f.names[series]) + " (such as " + example + ")"
}

// day returns the trading day of the k-th row of data.
func (f *dayFinder) day(k int, rules []*DayRule) int64 {
	if i := f.series(k); i >= 0 {
		return rules[i].day(f.clock(k))
	}
	return sheet.Midnight(f.clock(k))
}

// haveOwnDays reports whether the rules give no series two times in one day, in whatever order the rows run.
func (f *dayFinder) haveOwnDays(rules []*DayRule) bool {
	// Most files have one time of day throughout, which is quick to see.
	varies := slices.ContainsFunc(f.times, func(t int64) bool { return !isMidnight(t - f.times[0]) })
	if !varies && f.zones == nil {
		return true
	}
	type seriesDay struct{ series, day int32 }
	seen := map[seriesDay]int64{}
	for k := range f.times {
		at := seriesDay{int32(f.series(k)), int32(f.day(k, rules) / sheet.MicrosPerDay)}
		if earlier, ok := seen[at]; ok && earlier != f.instant(k) && at.series >= 0 {
			return false
		}
		seen[at] = f.instant(k)
	}
	return true
}

// record keeps in the account how the days were found, for later rows to follow, and warns of the first rule.
func (f *dayFinder) record(rules []*DayRule) {
	if f.zone != nil {
		f.account.TimeZone = f.zone.String()
	}
	f.joinsRows = f.assets.column < 0 && f.seriesOf != nil
	for i, rule := range rules {
		if rule == nil {
			continue
		}
		if f.account.DayRules == nil {
			f.account.DayRules = map[string]DayRule{}
			f.warnOfRule(i, rule)
		}
		f.account.DayRules[sheet.Fold(f.names[i])] = *rule
	}
}

func (f *dayFinder) warnOfRule(series int, rule *DayRule) {
	if len(f.options.dayRules()) > 0 { // The table that is extended has the warning.
		return
	}
	day := time.UnixMicro(rule.day(f.stamps[series].local)).UTC().Format("Mon 2006-01-02")
	f.assume("%s seem not to be on their market's clock, and were put on its trading days (%s); "+
		"if that is wrong, set time_zone", f.subject(series), day)
}
