package table

import (
	"slices"
	"sync"
	"time"
	_ "time/tzdata" // The binary may run where the system has no zones.

	"github.com/riskd/riskd/internal/ingest/sheet"
)

const (
	hoursPerDay     = 24
	microsPerMinute = int64(time.Minute / time.Microsecond)
	microsPerHour   = 60 * microsPerMinute
	// clockDrift is the hours by which summer time can move a daily stamp: one in the market, one in the writer's zone.
	clockDrift = 2
	// enoughStamps span more than a week, and so show on which days a market is shut.
	enoughStamps = 8
	// triedStamps are the first of a series, which are tried against the zones. They span a year of summer times.
	triedStamps = 366
)

// DayRule leads from the timestamps of a daily series to its trading days. Its JSON is stored.
type DayRule struct {
	// Hour is the usual one of the stamps, as they are written.
	Hour int `json:"hour"`
	// Days is added to the date of a stamp at that hour.
	Days int `json:"days"`
}

// daysAfter returns the days from the written date of a stamp at some hour to its trading day, and reports whether
// the hour is a usual one. A stamp that has drifted across midnight stays with the others.
func (d DayRule) daysAfter(hour int) (days int, usual bool) {
	switch distance := hour - d.Hour; {
	case distance >= hoursPerDay-clockDrift:
		return d.Days + 1, true
	case distance <= clockDrift-hoursPerDay:
		return d.Days - 1, true
	case max(distance, -distance) <= clockDrift:
		return d.Days, true
	}
	return 0, false
}

// day returns the midnight that starts the trading day of a clock's reading. Without a rule that is its own date.
func (d *DayRule) day(local int64) int64 {
	if d == nil {
		return sheet.Midnight(local)
	}
	days, _ := d.daysAfter(hourOf(local))
	return sheet.Midnight(local) + int64(days)*sheet.MicrosPerDay
}

func hourOf(local int64) int { return int((local - sheet.Midnight(local)) / microsPerHour) }

func weekdayOf(local int64) time.Weekday { return time.UnixMicro(local).UTC().Weekday() }

// clockIn returns what the clocks of a zone read at an instant.
func clockIn(zone *time.Location, instant int64) int64 {
	_, seconds := time.UnixMicro(instant).In(zone).Zone()
	return instant + int64(seconds)*1e6
}

func isMidnight(local int64) bool { return local == sheet.Midnight(local) }

// marketZones has a zone for each clock by which markets start their day before UTC does.
var marketZones = sync.OnceValue(func() (zones []*time.Location) {
	for _, name := range []string{
		"Europe/London", "Europe/Berlin", "Europe/Helsinki", "Africa/Johannesburg", "Asia/Jerusalem", "Asia/Riyadh",
		"Asia/Dubai", "Asia/Karachi", "Asia/Kolkata", "Asia/Bangkok", "Asia/Shanghai", "Asia/Tokyo",
		"Australia/Sydney", "Pacific/Auckland",
	} {
		if zone, err := time.LoadLocation(name); err == nil {
			zones = append(zones, zone)
		}
	}
	return zones
})

// stamps sums up the timestamps of one series.
type stamps struct {
	count int
	// byHour counts them by their written hour and weekday.
	byHour [hoursPerDay][7]int32
	// misses counts, for each of marketZones, those that are not midnight there. It stops past maxMisses.
	misses []int
	// local and instant are the clock's reading and the time of the last.
	local, instant int64
}

// maxMisses allows for a stray row, such as the quote of the moment at the end of a download.
const maxMisses = 2

// add takes the next stamp. It reports false if that is a second time in the day of the one before.
func (s *stamps) add(local, instant int64) bool {
	apart := max(instant-s.instant, s.instant-instant)
	sameDay := s.count > 0 && sheet.Midnight(local) == sheet.Midnight(s.local)
	if sameDay && apart > 0 && apart < (hoursPerDay-clockDrift)*microsPerHour {
		return false
	}
	zones := marketZones()
	if s.misses == nil {
		s.misses = make([]int, len(zones))
	}
	for i := 0; i < len(zones) && s.count < triedStamps; i++ {
		if s.misses[i] <= maxMisses && !isMidnight(clockIn(zones[i], instant)) {
			s.misses[i]++
		}
	}
	s.count++
	s.byHour[hourOf(local)][weekdayOf(local)]++
	s.local, s.instant = local, instant
	return true
}

// timetable is when a daily series is stamped.
type timetable struct {
	// hour is the commonest. weekdays counts the stamps near it, each by the date that it would have at that hour.
	hour     int
	weekdays [7]int
	count    int
	// drifts says that those stamps have several hours, and crosses that they lie on both sides of midnight.
	drifts, crosses bool
	// midnightIn is a zone in which the stamps are midnight, or nil. always says that this holds without exception.
	midnightIn *time.Location
	always     bool
	// offset is the hours by which the written clock is ahead of UTC.
	offset int
}

// timetable reports false if the stamps keep to no time of day.
func (s *stamps) timetable() (timetable, bool) {
	totals := make([]int32, hoursPerDay)
	for hour, weekdays := range s.byHour {
		for _, n := range weekdays {
			totals[hour] += n
		}
	}
	t := timetable{hour: slices.Index(totals, slices.Max(totals)), offset: int((s.local - s.instant) / microsPerHour)}
	for hour, weekdays := range s.byHour {
		days, usual := DayRule{Hour: t.hour}.daysAfter(hour)
		if !usual || totals[hour] == 0 {
			continue
		}
		t.drifts = t.drifts || hour != t.hour
		t.crosses = t.crosses || days != 0
		t.count += int(totals[hour])
		for weekday, n := range weekdays {
			t.weekdays[(weekday+days+7)%7] += int(n)
		}
	}
	if s.count == 0 || 10*t.count < 9*s.count {
		return t, false
	}
	fewest := slices.Min(s.misses)
	if fewest <= min(maxMisses, s.count/10) {
		t.midnightIn = marketZones()[slices.Index(s.misses, fewest)]
		t.always = fewest == 0
	}
	return t, true
}

func (t timetable) weekends() int { return t.weekdays[time.Saturday] + t.weekdays[time.Sunday] }

// startsEarly reports whether the week has a day of the weekend in place of Friday.
func (t timetable) startsEarly() bool {
	showsWeek := t.count >= enoughStamps && t.weekdays[time.Tuesday] > 0
	return t.weekends() > 10*t.weekdays[time.Friday] && (showsWeek || t.midnightIn != nil)
}

// endsLate reports whether the stamps fall in the small hours of Tuesday to Saturday.
func (t timetable) endsLate() bool {
	const lastHour = 8
	shut := t.weekdays[time.Sunday] + t.weekdays[time.Monday]
	return t.hour <= lastHour && (t.hour > 0 || t.drifts) && t.count >= enoughStamps &&
		min(t.weekdays[time.Tuesday], t.weekdays[time.Saturday]) > 10*shut
}

// keepsWorkingWeek reports whether the stamps have Fridays, which a day later would be Saturdays, and no weekends.
func (t timetable) keepsWorkingWeek() bool { return t.weekdays[time.Friday] > 10*t.weekends() }

// mayTradeOnSundays reports whether the clock is that of the exchanges, from Cairo to Dhaka, that open on Sunday.
func (t timetable) mayTradeOnSundays() bool { return t.offset >= 2 && t.offset <= 6 && !t.isEvening() }

// isEvening reports whether those exchanges have closed, by the written clock or by UTC.
func (t timetable) isEvening() bool { return t.hour >= 18 || t.hour-t.offset >= 16 }
