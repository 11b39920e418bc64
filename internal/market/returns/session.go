package returns

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns/intraday"
	"github.com/riskd/riskd/pkg/fault"
)

const intradayField = "data.intraday"

// Wants names the columns that a model needs and that timestamps can give. Either may be empty.
type Wants struct {
	// Clock is for the time of day of each bar, and Realized for the realized variance of each day.
	Clock    string `json:"clock,omitzero"`
	Realized string `json:"realized,omitzero"`
	// Days makes a day the default period, as Realized does.
	Days bool `json:"-"`
}

// without leaves out the columns that are given.
func (w Wants) without(given ordered.Members[[]float64]) Wants {
	for _, column := range given {
		if column.Name == w.Clock {
			w.Clock = ""
		}
		if column.Name == w.Realized {
			w.Realized = ""
		}
	}
	return w
}

// Session says how timestamped rows became returns. It is stored with a model, so that later rows
// are read alike.
type Session struct {
	intraday.Grid
	// Zone is empty where the timestamps' own clock is used.
	Zone string `json:"zone,omitzero"`
	// Daily says that each session gives one return, where otherwise each bar does.
	Daily      bool `json:"daily,omitzero"`
	DropNights bool `json:"drop_nights,omitzero"`
	// Derived names the regressors that the timestamps give.
	Derived Wants `json:"derived,omitzero"`
	// Ends are those of the usual day's bars, unless it is Daily.
	Ends []intraday.Minutes `json:"ends,omitzero"`
	// Usual is set only if it is Daily.
	Usual usualDay `json:"usual,omitzero"`
	// Last is the timestamp of the last row that was used.
	Last string `json:"last"`
	// LastInBar says that it ended an interval's bar, and not a night.
	LastInBar bool `json:"last_in_bar,omitzero"`
}

// readSession checks what needs no data. It leaves the hours empty unless they are given.
func readSession(in Intraday, wants Wants) (*Session, error) {
	s := &Session{Zone: in.TimeZone, Derived: wants, DropNights: in.Overnight == DropOvernight}
	s.Nightless = in.Overnight == NoOvernight
	s.Daily = in.Period == PerDay || in.Period == "" && (wants.Days || wants.Realized != "")
	_, err := s.location()
	switch {
	case err != nil || strings.EqualFold(s.Zone, "local"):
		return nil, fault.Errorf(fault.InvalidValue, intradayField+".time_zone",
			"%s is no IANA zone, such as America/New_York", faults.Quote(s.Zone))
	case wants.Clock != "" && s.Daily:
		return nil, fault.Errorf(fault.UnusedOption, "spec.seasonality",
			"needs bars, and the period is a day: har and data.intraday.period make it so")
	case wants.Realized != "" && !s.Daily:
		return nil, fault.Errorf(fault.InvalidValue, intradayField+".period",
			"must be day for har, which models each day's realized variance")
	case in.Interval != nil && !(*in.Interval >= 1.0/60 && *in.Interval <= 720):
		return nil, fault.Errorf(fault.InvalidValue, intradayField+".interval",
			"must be from 1/60 to 720 minutes, not %v", *in.Interval)
	case in.Interval != nil:
		s.Interval = intraday.Minutes(*in.Interval)
	}
	if in.Open == "" && in.Close == "" {
		return s, nil
	}
	open, openErr := readClock("open", in.Open)
	end, closeErr := readClock("close", in.Close)
	length := withinDay(end - open)
	s.Hours = intraday.Hours{Open: open, Length: cmp.Or(length, intraday.WholeDay), Given: true}
	return s, cmp.Or(openErr, closeErr)
}

// readClock reads the time of day in a member of data.intraday.
func readClock(field, text string) (intraday.Minutes, error) {
	at := fault.PathOf(intradayField).Member(field)
	if text == "" {
		return 0, fault.ErrorAt(faults.MissingField, at, "is required, because open and close go together")
	}
	t, err := time.Parse("15:04", strings.Replace(text, "24:00", "00:00", 1))
	if err != nil {
		return 0, fault.ErrorAt(fault.InvalidValue, at, "%s is no time of day, such as 09:30", faults.Quote(text))
	}
	return intraday.Minutes(60*t.Hour() + t.Minute()), nil
}

// barLength is the usual time from one bar to the next.
func (s *Session) barLength() intraday.Minutes { return max(s.Step, s.Interval) }

// dateOf names the session that some bars belong to.
func (s *Session) dateOf(day []intraday.Bar) string {
	return s.Date(day[0].Opening).Format(time.DateOnly)
}

// clockText writes a time of day, such as 09:30.
func clockText(m intraday.Minutes) string { return fmt.Sprintf("%02d:%02d", int(m)/60%24, int(m)%60) }

// location returns the time zone, which is nil without a zone.
func (s *Session) location() (*time.Location, error) {
	if s.Zone == "" {
		return nil, nil //nolint:nilnil // That is how intraday.Wall takes it.
	}
	return time.LoadLocation(s.Zone)
}

// zoneFor returns the zone into which timestamps like this one are moved. Those without an offset
// are already on the market's clock.
func (s *Session) zoneFor(timestamp string) *time.Location {
	if !strings.HasSuffix(calendar.LayoutOf(timestamp), "Z07:00") {
		return nil
	}
	zone, _ := s.location() // It was checked when it arrived.
	return zone
}

// walls returns the wall times of the rows in use, and that of the price before them or else zero.
func (s *Session) walls(raw *rawSeries) (begin time.Time, ends []time.Time) {
	zone := s.zoneFor(raw.dates[0])
	ends = lists.Pick(raw.times, raw.rows)
	for i, end := range ends {
		ends[i] = intraday.Wall(end, zone)
	}
	if !raw.timeBefore.IsZero() {
		begin = intraday.Wall(raw.timeBefore, zone)
	}
	return begin, ends
}

// checkOffsets refuses a jump in the timestamps' own clock that no summer time explains, where that
// clock stands for the market's.
func (s *Session) checkOffsets(raw *rawSeries) error {
	if s.Zone != "" {
		return nil
	}
	const hour = 3600 // seconds
	before := raw.timeBefore
	for _, row := range raw.rows {
		_, earlier := before.Zone()
		_, offset := raw.times[row].Zone()
		if !before.IsZero() && max(offset-earlier, earlier-offset) > hour {
			return fault.ErrorAt(InvalidDates, raw.datesPath.Entry(row),
				"%s follows a timestamp with the offset %s, so their times of day cannot be compared. "+
					"Write them on one clock, or fit with %s.time_zone",
				raw.dates[row], before.Format("-07:00"), intradayField)
		}
		before = raw.times[row]
	}
	return nil
}

// settle infers what the request left open. Daily measures take five minutes in place of less than
// one, at which the bounce between bid and ask would swell them.
func (s *Session) settle(raw *rawSeries, when Calendar) {
	s.Step = intraday.MinutesOf(time.Duration(when.Step))
	if s.Daily && s.Interval == 0 && s.Step < 1 {
		s.Interval = 5
	}
	if s.Given {
		return
	}
	begin, walls := s.walls(raw)
	if !begin.IsZero() {
		walls = append(walls, begin)
	}
	s.Hours = intraday.InferHours(walls, s.Step)
	if s.Nightless && s.Length+s.Step < intraday.WholeDay { // The first return began a step before its timestamp.
		s.Open = withinDay(s.Open - s.Step)
		s.Length += s.Step
	}
}

// withinDay brings a time from the day before into the range from midnight to midnight.
func withinDay(m intraday.Minutes) intraday.Minutes {
	return intraday.Minutes(math.Mod(float64(m+intraday.WholeDay), float64(intraday.WholeDay)))
}

// describe states the session as a user would, with all that was inferred filled in.
func (s *Session) describe() *Intraday {
	used := &Intraday{
		TimeZone:  s.Zone,
		Open:      clockText(s.Open),
		Close:     clockText(s.Open + s.Length),
		Period:    PerBar,
		Overnight: KeepOvernight,
	}
	if s.Interval > 0 {
		used.Interval = new(float64(s.Interval))
	}
	if s.Daily {
		used.Period = PerDay
	}
	if s.DropNights {
		used.Overnight = DropOvernight
	} else if s.Nightless {
		used.Overnight = NoOvernight
	}
	return used
}

// following returns the times of the n bars after last, in its zone.
func (s *Session) following(last time.Time, weekend []time.Weekday, n int) []time.Time {
	zone := s.zoneFor(s.Last)
	times := s.Following(intraday.Wall(last, zone), s.Ends, weekend, n)
	for i, wall := range times {
		year, month, day := wall.Date()
		hour, minute, second := wall.Clock()
		t := time.Date(year, month, day, hour, minute, second, wall.Nanosecond(), cmp.Or(zone, last.Location()))
		times[i] = t.In(last.Location())
	}
	return times
}

// continued returns the session of rows that follow, or nil if they are already days.
func (s *Session) continued(raw *rawSeries, columns []string) *Session {
	if s == nil || s.Daily && (len(raw.dates) == 0 || calendar.LayoutOf(raw.dates[0]) == time.DateOnly) {
		return nil
	}
	next := *s
	// A selection's winner may need neither column.
	if !slices.Contains(columns, next.Derived.Clock) {
		next.Derived.Clock = ""
	}
	if !slices.Contains(columns, next.Derived.Realized) {
		next.Derived.Realized = ""
	}
	return &next
}
