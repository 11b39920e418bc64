package returns

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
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
	days := intraday.Days(bars)
	dates := make([]time.Time, len(days))
	for i, one := range days {
		dates[i] = session.Date(one[0].Opening)
	}
	when := Calendar{Rhythm: calendar.Rhythm{
		Frequency: calendar.Intraday,
		Step:      int64(max(session.Step, session.Interval).Duration()),
		Weekend:   calendar.Weekend(dates),
	}}
	switch {
	case !session.Daily:
		session.Ends = intraday.UsualEnds(bars)
		p.warnOfBars(session, days)
	case len(dates) > 1:
		when = Calendar{Rhythm: calendar.Infer(calendar.Recent(dates))}
	default:
		when = Calendar{}
	}
	for _, s := range p.Series {
		s.Calendar, s.Calendar.Session = when, session
	}
	if !session.Daily && !seasonal {
		p.warnOfPattern(session, bars)
	}
	return nil
}

// gather replaces the returns by those of the session's bars or days, and returns the bars that count.
func (p *Panel) gather(raws []*rawSeries, session *Session) ([]intraday.Bar, error) {
	first, raw := p.Series[0], raws[0]
	if first.Regressors != nil && (session.Daily || session.Interval > 0) {
		return nil, fault.Errorf(fault.UnusedOption, "data.regressors",
			"go by the rows, which %s merges: send them with returns that are already merged", intradayField)
	}
	if err := session.checkOffsets(raw); err != nil {
		return nil, err
	}
	begin, walls := session.walls(raw)
	bars := session.Bars(begin, walls)
	if !session.Daily && session.Interval > 0 && len(bars) > 0 {
		bars = first.wholeBars(session, bars, begin, walls)
		if len(bars) == 0 {
			return nil, fault.ErrorAt(fault.TooFewObservations, raw.valuesPath,
				"completes no bar of %.4g minutes: send these rows again with the rest of it", session.Interval)
		}
	}
	if session.Daily && session.Derived.Realized != "" {
		bars = first.passOverStillDays(session, bars)
	}
	if len(bars) == 0 {
		return nil, fault.ErrorAt(fault.TooFewObservations, raw.valuesPath,
			"has no move between %s and %s: check the hours and the time zone",
			clockText(session.Open), clockText(session.Open+session.Length))
	}
	end := bars[len(bars)-1].To
	session.Last = raw.dates[raw.rows[end-1]]
	if session.Given && 3*len(raw.rows) > 4*countInside(bars) {
		first.warnf(OutsideHours,
			"%d of %d rows lie outside the hours, and count only towards the nights. Check the hours and the time zone",
			len(raw.rows)-countInside(bars), len(raw.rows))
	}
	all := bars
	if session.DropNights {
		bars = slices.DeleteFunc(slices.Clone(bars), func(b intraday.Bar) bool { return b.Night })
	}
	groups := slices.Collect(slices.Chunk(bars, 1))
	if session.Daily {
		groups = intraday.Days(bars)
		first.warnOfDays(session, groups)
	}
	lasts := make([]int, len(groups))
	dates := make([]string, len(groups))
	for i, group := range groups {
		lasts[i] = group[len(group)-1].To - 1
		dates[i] = first.Dates[lasts[i]]
		if session.Daily {
			dates[i] = session.Date(group[0].Opening).Format(time.DateOnly)
		}
	}
	for i, s := range p.Series {
		if s.Summary.LastPrice != nil {
			s.Summary.LastPrice = new(raws[i].levels[end-1])
		}
		returns := make([]float64, len(groups))
		for k, group := range groups {
			returns[k] = s.over(group[0].From, group[len(group)-1].To)
		}
		if session.Daily {
			s.Days = slices.DeleteFunc(s.measure(all), func(d Day) bool { return session.DropNights && d.Bars == 0 })
		}
		raws[i].keep(lasts)
		s.Returns = returns
		s.Dates = dates
		s.origin.rows = raws[i].rows
	}
	first.derive(session.Derived, bars, lasts)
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

// over returns the return over a run of them.
func (s *Series) over(from, to int) (total float64) {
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
	for _, one := range intraday.Days(bars) {
		measured := Day{Overnight: math.NaN()}
		within = within[:0]
		for _, bar := range one {
			if bar.Night {
				measured.Overnight = s.over(bar.From, bar.To)
			} else {
				within = append(within, s.over(bar.From, bar.To))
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
	from := -1
	for i, one := range intraday.Days(bars) {
		if from < 0 {
			from = one[0].From
		}
		if measured[i].Variance == 0 {
			still = append(still, session.Date(one[0].Opening).Format(time.DateOnly))
			continue
		}
		kept = append(kept, one...)
		kept[len(kept)-len(one)].From, from = from, -1
	}
	if still != nil {
		s.warnf(MissingDropped, "left out %d days on which the price did not move within the session: %s",
			len(still), faults.List(still))
	}
	return kept
}

// derive keeps the regressors of the given rows, and adds the columns that the model wants.
func (s *Series) derive(wants Wants, bars []intraday.Bar, rows []int) {
	for k := range s.Regressors {
		s.Regressors[k].Values = lists.Pick(s.Regressors[k].Values, rows)
	}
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
