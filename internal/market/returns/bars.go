package returns

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns/intraday"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Codes of warnings on intraday data.
const (
	IntradayPattern fault.Code = "intraday_pattern"
	ClockChange     fault.Code = "clock_change"
	MissingBars     fault.Code = "missing_bars"
	ShortDays       fault.Code = "short_days"
	UnfinishedDay   fault.Code = "unfinished_day"
	UnfinishedBar   fault.Code = "unfinished_bar"
	OutsideHours    fault.Code = "outside_hours"
)

// Day is what the bars of a session measured. It is not stored.
type Day struct {
	intraday.Realized
	// Bars counts the returns within the session. Overnight is NaN if no return led into it.
	Bars      int
	Overnight float64
}

// readIntraday turns timestamped returns into bars or days, if the request or the model asks for that.
// Otherwise it only warns of a pattern by the time of day that the model would miss.
func (p *Panel) readIntraday(raws []*rawSeries, data Data, wants Wants) error {
	first, raw := p.Series[0], raws[0]
	timed := first.Calendar.Frequency == calendar.Intraday && len(raw.rows) > 0
	seasonal := wants.Clock != ""
	wants = wants.without(data.Regressors)
	if data.Intraday == nil && (wants == Wants{} || !timed) {
		if timed && !seasonal {
			session := new(Session)
			session.settle(raw, first.Calendar)
			p.warnOfPattern(session, session.Bars(session.walls(raw)))
		}
		return nil
	}
	session, err := readSession(*cmp.Or(data.Intraday, new(Intraday)), wants)
	if err != nil {
		return err
	}
	if !timed {
		return fault.Errorf(fault.UnusedOption, intradayField,
			"needs timestamps, several on each day, in %s", raw.datesPath)
	}
	if session.Nightless && anyHolds(raws, market.Prices) {
		return fault.Errorf(fault.InvalidValue, intradayField+".overnight",
			"none is for returns that lack the nights; to leave them out of prices, use drop")
	}
	session.settle(raw, first.Calendar)
	first.warnOfClockChange(session, raw)
	bars, err := p.gather(raws, session)
	if err != nil {
		return err
	}
	if !session.Daily {
		session.Ends = intraday.UsualEnds(bars)
		first.warnOfBars(session, intraday.Days(bars))
	}
	when := Calendar{Rhythm: session.rhythm(bars), Session: session}
	for _, s := range p.Series {
		s.Calendar = when
	}
	if !session.Daily && !seasonal {
		p.warnOfPattern(session, bars)
	}
	return nil
}

// rhythm is that of the bars or, for a daily session, of their days.
func (s *Session) rhythm(bars []intraday.Bar) calendar.Rhythm {
	var dates []time.Time
	for _, day := range intraday.Days(bars) {
		dates = append(dates, s.Date(day[0].Opening))
	}
	if s.Daily {
		return calendar.Infer(dates)
	}
	return calendar.Rhythm{
		Frequency: calendar.Intraday,
		Step:      int64(s.barLength().Duration()),
		Weekend:   calendar.Weekend(dates),
	}
}

// cutBars cuts the returns of the first series into the session's bars, and notes the last row that they use.
func (s *Series) cutBars(raw *rawSeries, session *Session) ([]intraday.Bar, error) {
	if s.Regressors != nil && (session.Daily || session.Interval > 0) {
		return nil, fault.Errorf(fault.UnusedOption, "data.regressors",
			"go by the rows, which %s merges: send them with returns that are already merged", intradayField)
	}
	if err := session.checkOffsets(raw); err != nil {
		return nil, err
	}
	begin, walls := session.walls(raw)
	bars := session.Bars(begin, walls)
	if !session.Daily && session.Interval > 0 && len(bars) > 0 {
		bars = s.wholeBars(session, bars, begin, walls)
		if len(bars) == 0 {
			return nil, fault.ErrorAt(fault.TooFewObservations, raw.valuesPath,
				"completes no bar of %.4g minutes: send these rows again with the rest of it", session.Interval)
		}
	}
	if session.Daily && session.Derived.Realized != "" {
		bars = s.passOverStillDays(session, bars)
	}
	if len(bars) == 0 {
		return nil, fault.ErrorAt(fault.TooFewObservations, raw.valuesPath,
			"has no move between %s and %s: check the hours and the time zone",
			clockText(session.Open), clockText(session.Open+session.Length))
	}
	session.Last = raw.dates[raw.rows[bars[len(bars)-1].To-1]]
	outside := len(raw.rows) - countInside(bars)
	if session.Given && 4*outside > len(raw.rows) {
		s.warnf(OutsideHours,
			"%d of %d rows lie outside the hours, and count only towards the nights. Check the hours and the time zone",
			outside, len(raw.rows))
	}
	return bars, nil
}

// gather replaces the returns by those of the session's bars or days, and returns the bars that count.
func (p *Panel) gather(raws []*rawSeries, session *Session) ([]intraday.Bar, error) {
	first := p.Series[0]
	withNights, err := first.cutBars(raws[0], session)
	if err != nil {
		return nil, err
	}
	bars := withNights
	if session.DropNights {
		bars = slices.DeleteFunc(slices.Clone(bars), func(b intraday.Bar) bool { return b.Night })
	}
	// Each group of bars gives one return.
	groups := slices.Collect(slices.Chunk(bars, 1))
	if session.Daily {
		groups = intraday.Days(bars)
		first.warnOfDays(session, groups)
	}
	lastRows := make([]int, len(groups))
	dates := make([]string, len(groups))
	for i, group := range groups {
		lastRows[i] = group[len(group)-1].To - 1
		dates[i] = first.Dates[lastRows[i]]
		if session.Daily {
			dates[i] = session.dateOf(group)
		}
	}
	for i, s := range p.Series {
		if s.Summary.LastPrice != nil {
			s.Summary.LastPrice = new(raws[i].levels[withNights[len(withNights)-1].To-1])
		}
		returns := make([]float64, len(groups))
		for k, group := range groups {
			returns[k] = s.returnOver(group[0].From, group[len(group)-1].To)
		}
		if session.Daily {
			onlyNight := func(d Day) bool { return session.DropNights && d.Bars == 0 }
			s.Days = slices.DeleteFunc(s.measure(withNights), onlyNight)
		}
		raws[i].keep(lastRows)
		s.Returns = returns
		s.Dates = dates
		s.origin.rows = raws[i].rows
	}
	first.deriveRegressors(session.Derived, bars, lastRows)
	return bars, nil
}

// wholeBars keeps one interval from counting as two bars, and a part of one as a whole, where the
// rows begin or end within it.
func (s *Series) wholeBars(session *Session, bars []intraday.Bar, begin time.Time, walls []time.Time) []intraday.Bar {
	if last := bars[len(bars)-1]; session.Unfinished(last, walls[last.To-1]) {
		s.warnf(UnfinishedBar,
			"the rows from %s on were not used, because their bar runs to %s. Send them again with the rest of it",
			s.Dates[last.From], clockText(session.Open+last.Since))
		bars = bars[:len(bars)-1]
	}
	// Rows that belong to a bar which the model already has go into the next one.
	if len(bars) > 0 && session.LastInBar && session.Covers(bars[0], begin) {
		from := bars[0].From
		bars = bars[1:]
		if len(bars) > 0 {
			bars[0].From = from
		}
	}
	session.LastInBar = len(bars) > 0 && !bars[len(bars)-1].Night
	return bars
}

// countInside counts the rows within the hours. It takes a night's last row to be its only one within the hours.
func countInside(bars []intraday.Bar) (rows int) {
	for _, bar := range bars {
		rows++
		if !bar.Night {
			rows += bar.To - bar.From - 1
		}
	}
	return rows
}

// returnOver joins the returns [from, to) into one. Simple returns compound, and the others add up.
func (s *Series) returnOver(from, to int) (total float64) {
	for _, r := range s.Returns[from:to] {
		if s.Summary.ReturnType == market.Simple {
			total += total * r / s.Summary.Units.Scale()
		}
		total += r
	}
	return total
}

// measure gives a Day for each session of the bars.
func (s *Series) measure(bars []intraday.Bar) (days []Day) {
	var within []float64
	for _, day := range intraday.Days(bars) {
		measured := Day{Overnight: math.NaN()}
		within = within[:0]
		for _, bar := range day {
			if bar.Night {
				measured.Overnight = s.returnOver(bar.From, bar.To)
			} else {
				within = append(within, s.returnOver(bar.From, bar.To))
			}
		}
		measured.Realized = intraday.Measure(within)
		measured.Bars = len(within)
		days = append(days, measured)
	}
	return days
}

// passOverStillDays gives the sessions without a move, which have no realized variance, to the next night.
func (s *Series) passOverStillDays(session *Session, bars []intraday.Bar) (kept []intraday.Bar) {
	var still []string
	measured := s.measure(bars)
	from := -1 // the first row that no kept day has taken yet
	for i, day := range intraday.Days(bars) {
		if from < 0 {
			from = day[0].From
		}
		if measured[i].Variance == 0 {
			still = append(still, session.dateOf(day))
			continue
		}
		kept = append(kept, day...)
		kept[len(kept)-len(day)].From = from
		from = -1
	}
	if still != nil {
		s.warnf(MissingDropped, "left out %d days on which the price did not move within the session: %s",
			len(still), faults.List(still))
	}
	return kept
}

// deriveRegressors keeps the regressors of the given rows, and adds the columns that the model wants.
func (s *Series) deriveRegressors(wants Wants, bars []intraday.Bar, rows []int) {
	s.keepRegressors(rows)
	column := volatility.Regressor{Name: cmp.Or(wants.Clock, wants.Realized), Values: make([]float64, len(rows))}
	if column.Name == "" {
		return
	}
	for i := range column.Values {
		if wants.Clock != "" {
			column.Values[i] = bars[i].Clock()
		} else {
			column.Values[i] = s.Days[i].Variance
		}
	}
	s.Regressors = append(s.Regressors, column)
	slices.SortFunc(s.Regressors, func(a, b volatility.Regressor) int { return cmp.Compare(a.Name, b.Name) })
}
