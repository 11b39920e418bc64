package returns

import (
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market/returns/intraday"
)

// warnOfPattern warns of returns whose size follows the time of day. It takes a bar for each return.
func (p *Panel) warnOfPattern(session *Session, bars []intraday.Bar) {
	const marked = 1.25 // the ratio of sizes above which the pattern matters
	for _, s := range p.Series {
		if swing := session.Swing(bars, s.Returns); swing > marked {
			s.warnf(IntradayPattern, "returns are %.3g times as large at one time of day as at another. "+
				"A model that does not know this takes it "+
				"for news, and its forecasts lag the clock. For one series set spec.seasonality; or take days, "+
				"with data.intraday.period", swing)
		}
	}
}

// warnOfBars warns if over a twentieth of the bars within sessions are half as long again as usual.
func (s *Series) warnOfBars(session *Session, days [][]intraday.Bar) {
	step := session.barLength()
	var long, all int
	for _, day := range days {
		for i, bar := range day[1:] {
			all++
			if bar.Since-day[i].Since > 1.5*step {
				long++
			}
		}
	}
	if 20*long > all {
		s.warnf(MissingBars, "%d of %d returns within sessions span more than the usual %.4g minutes, "+
			"and the model takes each for one period. "+
			"Set a longer data.intraday.interval", long, all, step)
	}
}

// warnOfNewBars compares the bars that continue a model, from the given place on, with its timetable.
func (s *Series) warnOfNewBars(session *Session, before intraday.Place, bars []intraday.Bar) {
	const slack = 10 // minutes
	step := session.barLength()
	var long, outside int
	for _, bar := range bars {
		if !bar.Night && bar.Opening.Equal(before.Opening) && bar.Since-before.Since > 1.5*step {
			long++
		}
		before = bar.Place
		if bar.Since < -slack || bar.Since > session.Length+slack {
			outside++
		}
	}
	if 2*long > len(bars) && session.Ends != nil {
		s.warnf(MissingBars, "%d of %d added returns spanned more than the usual %.4g minutes, "+
			"and the model took each for one period", long, len(bars), step)
	}
	if outside > 0 {
		s.warnf(ClockChange,
			"%d added returns lay outside the model's hours, %s to %s. If the clocks have changed, fit it anew with "+
				"data.intraday.time_zone; to pass over such rows, with data.intraday.open and close", outside,
			clockText(session.Open), clockText(session.Open+session.Length))
	}
}

// warnOfClockChange warns of sessions that move by an hour with summer time.
// It looks at all the rows, since given hours would hide the change by cutting them.
// Days that are not cut come out the same on any clock.
func (s *Series) warnOfClockChange(session *Session, raw *rawSeries) {
	if session.Daily && !session.Given || session.Given && session.zoneFor(raw.dates[0]) != nil {
		return
	}
	begin, walls := session.walls(raw)
	own := intraday.Grid{Hours: intraday.InferHours(walls, session.Step), Step: session.Step}
	if intraday.ShiftsByAnHour(intraday.Days(own.Bars(begin, walls))) {
		s.warnf(ClockChange, "the sessions move by an hour for a part of the data, which blurs the time of day, "+
			"and cuts off that hour if "+
			"the hours are given. Set data.intraday.time_zone to the market's own; timestamps on another clock need "+
			"their offset")
	}
}

// warnOfDays warns of days with few bars, and of a last day that is not over.
// It lets half days pass: their realized variance is low, and so is their return's.
func (s *Series) warnOfDays(session *Session, days [][]intraday.Bar) {
	if len(days) == 0 {
		return
	}
	if session.Usual == (usualDay{}) {
		session.Usual = medianDay(days)
	}

	var short []string
	for _, day := range days {
		if 4*len(day) < session.Usual.Bars {
			short = append(short, session.dateOf(day))
		}
	}
	if short != nil {
		s.warnf(ShortDays, "%d days have under a quarter of the usual %d returns, and each counts as a whole day: %s. "+
			"If they are evenings of the next day's session, set data.intraday.open and close",
			len(short), session.Usual.Bars, faults.List(short))
	}
	last := days[len(days)-1]
	end := last[len(last)-1].Since
	slack := max(0.2*session.Length, 61) // It is over an hour, by which the clocks may have changed.
	if end < session.Usual.Close-slack {
		s.warnf(UnfinishedDay,
			"the rows of %s end at %s, and the usual day's at %s. If that day is not over, leave it out: "+
				"it counts as a whole one, and the forecast will be too low",
			session.dateOf(last), clockText(session.Open+end),
			clockText(session.Open+session.Usual.Close))
	}
}

// usualDay has the count of a session's bars, and the time from its opening to the end of the last.
type usualDay struct {
	Bars  int              `json:"bars"`
	Close intraday.Minutes `json:"close"`
}

// medianDay takes the median of each over some days.
func medianDay(days [][]intraday.Bar) usualDay {
	counts := make([]int, len(days))
	closes := make([]intraday.Minutes, len(days))
	for i, day := range days {
		counts[i] = len(day)
		closes[i] = day[len(day)-1].Since
	}
	slices.Sort(counts)
	slices.Sort(closes)
	return usualDay{Bars: counts[len(days)/2], Close: closes[len(days)/2]}
}
