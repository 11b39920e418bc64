package intraday

import (
	"maps"
	"math"
	"slices"
	"time"
)

// Bar is a run of consecutive returns, [From, To), that count as one.
type Bar struct {
	From, To int
	// Place is that of its end, rounded up to the grid if there is one.
	Place
	// Night says that it leads from one session to the first price of another.
	Night bool
}

// Grid says how to cut returns into bars.
type Grid struct {
	Hours
	// Interval is the length of a bar, or 0 for one bar a return.
	Interval Minutes `json:"interval,omitzero"`
	// Step is the usual time between returns.
	Step Minutes `json:"step"`
	// Nightless says that the returns leave out the moves between sessions.
	Nightless bool `json:"nightless,omitzero"`
}

// Bars cuts returns into bars.
// It takes the wall times at which returns end, and that at which the first begins, which is zero if
// it is not known. Moves outside given hours go into the night's return. Those before the first
// price in the hours, and after the last, go nowhere.
func (g Grid) Bars(begin time.Time, ends []time.Time) (bars []Bar) {
	before, from := begin, 0
	started := begin.IsZero() || !g.outside(g.Place(begin))
	for i, wall := range ends {
		p := g.Place(wall)
		if g.outside(p) {
			continue
		}
		bar := Bar{From: from, To: i + 1, Place: p, Night: !g.Nightless && g.spansNight(before, wall, p)}
		if !bar.Night {
			bar.Since = g.roundUp(p.Since)
		} else if p.Since == WholeDay { // The first price after a pause opens a session, rather than ends an empty one.
			bar.Place = Place{Opening: p.Opening.Add(day)}
		}
		last := len(bars) - 1
		switch {
		case !started: // The first price in the hours only starts the first return.
		case g.Interval > 0 && last >= 0 && !bar.Night && !bars[last].Night && bars[last].Place == bar.Place:
			bars[last].To = bar.To
		default:
			bars = append(bars, bar)
		}
		before = wall
		from = i + 1
		started = true
	}
	return bars
}

// spansNight reports whether a return leads from one session into another.
// It takes a market that never closes to pause only where its prices do, as over a weekend.
func (g Grid) spansNight(begin, end time.Time, p Place) bool {
	if begin.IsZero() {
		return g.Length < WholeDay
	}
	if g.Place(begin).Opening.Equal(p.Opening) {
		return false
	}
	return g.Length < WholeDay || MinutesOf(end.Sub(begin)) > max(120, 2*g.Step)
}

// roundUp returns the end of the bar that holds a time.
// It lets the last bar take in what is left of the session, if that is a fifth of a bar or less.
func (g Grid) roundUp(since Minutes) Minutes {
	if g.Interval == 0 {
		return since
	}
	end := g.Interval * Minutes(math.Ceil(float64(since/g.Interval)-1e-9))
	if g.Length-end <= g.Interval/5 {
		return max(g.Length, since)
	}
	return end
}

// Unfinished reports whether a bar whose last price has this wall time lacks a step or more at its
// end, and over a fifth of the interval.
func (g Grid) Unfinished(bar Bar, last time.Time) bool {
	lacks := bar.Since - g.Place(last).Since
	return lacks > g.Interval/5 && lacks >= g.Step
}

// Covers reports whether a wall time lies in the bar's interval.
func (g Grid) Covers(bar Bar, wall time.Time) bool {
	p := g.Place(wall)
	return !bar.Night && p.Opening.Equal(bar.Opening) && g.roundUp(p.Since) == bar.Since
}

// Clock is the bar's time of day as a seasonal model takes it: 0 for a night, and otherwise above 0.
func (b Bar) Clock() float64 {
	if b.Night {
		return 0
	}
	return max(float64(b.Since), 1e-3)
}

// Days splits bars by session.
func Days(bars []Bar) (days [][]Bar) {
	from := 0
	for i, bar := range bars {
		if i+1 == len(bars) || !bars[i+1].Opening.Equal(bar.Opening) {
			days = append(days, bars[from:i+1])
			from = i + 1
		}
	}
	return days
}

// UsualEnds returns the times since the opening at which a bar ends on half of the days or more.
// The nights end at their median time. It returns nil if most bars end at other times, as ticks do.
func UsualEnds(bars []Bar) (ends []Minutes) {
	days := len(Days(bars))
	counts := map[Minutes]int{}
	var nights []Minutes
	for _, bar := range bars {
		if bar.Night {
			nights = append(nights, bar.Since)
		} else {
			counts[bar.Since]++
		}
	}
	ends = slices.DeleteFunc(slices.Sorted(maps.Keys(counts)), func(end Minutes) bool { return 2*counts[end] < days })
	usual := 0
	for _, end := range ends {
		usual += counts[end]
	}
	if usual == 0 || 2*usual < len(bars)-len(nights) {
		return nil
	}
	slices.Sort(nights)
	if 2*len(nights) >= days && nights[len(nights)/2] < ends[0] {
		ends = slices.Insert(ends, 0, nights[len(nights)/2])
	}
	return ends
}

// Following returns the next n wall times of usual days, passing over the weekend's sessions.
func (g Grid) Following(last time.Time, ends []Minutes, weekend []time.Weekday, n int) []time.Time {
	p := g.Place(last)
	walls := make([]time.Time, n)
	next, found := slices.BinarySearch(ends, p.Since)
	if found || next < len(ends) && ends[next] == g.roundUp(p.Since) {
		next++
	}
	for i := range walls {
		if next == len(ends) {
			next = 0
			p.Opening = p.Opening.Add(day)
			for slices.Contains(weekend, g.Date(p.Opening).Weekday()) {
				p.Opening = p.Opening.Add(day)
			}
		}
		walls[i] = p.Opening.Add(ends[next].Duration())
		next++
	}
	return walls
}
