// Package intraday places timestamps in trading sessions, and gathers their returns into bars and days.
//
// It imports nothing of riskd.
package intraday

import (
	"time"
	_ "time/tzdata" // The binary may run where the system has no zones.
)

const day = 24 * time.Hour

// Hours are those of a market, on its own clock, so that they hold across clock changes.
// They are stored with a model.
type Hours struct {
	// Open is the time after midnight. Length is at most a day, and may reach past the next midnight.
	Open   Minutes `json:"open"`
	Length Minutes `json:"length"`
	// Given says that the caller named them, and that what lies outside is to be passed over.
	Given bool `json:"given,omitzero"`
}

// Minutes are a length of time.
type Minutes float64

// WholeDay is the Length of a market that never closes.
const WholeDay Minutes = 1440

// MinutesOf converts a duration.
func MinutesOf(d time.Duration) Minutes { return Minutes(d.Minutes()) }

// Duration converts the minutes, and rounds to microseconds.
func (m Minutes) Duration() time.Duration {
	return time.Duration(float64(m) * float64(time.Minute)).Round(time.Microsecond)
}

// Wall returns what the clock shows at t, as a time in UTC. A nil zone leaves the clock as it is written.
func Wall(t time.Time, zone *time.Location) time.Time {
	if zone != nil {
		t = t.In(zone)
	}
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// Place is a wall time within its session.
type Place struct {
	// Opening is the wall time at which the session opens.
	Opening time.Time
	// Since is negative before that.
	Since Minutes
}

// Place gives a wall time to the nearest session. Where one ends as the next begins, it goes to the first.
func (h Hours) Place(wall time.Time) Place {
	open := h.Open.Duration()
	closed := (WholeDay - h.Length).Duration()
	opening := wall.Add(closed/2 - open - 1).Truncate(day).Add(open)
	return Place{opening, MinutesOf(wall.Sub(opening))}
}

// Date is midnight of the day on which a session closes, by which markets name it.
func (h Hours) Date(opening time.Time) time.Time {
	return opening.Add(h.Length.Duration() - 1).Truncate(day)
}

func (h Hours) outside(p Place) bool { return h.Given && (p.Since < 0 || p.Since > h.Length) }

// InferHours guesses the trading hours.
// It takes the market to be closed for the longest part of the day in which there is no
// wall time, unless that is hardly longer than the usual step between them.
func InferHours(walls []time.Time, step Minutes) Hours {
	var seen [int(WholeDay)]bool
	for _, wall := range walls {
		minute := MinutesOf(wall.Sub(wall.Truncate(day)))
		seen[int(minute)] = true
		if minute > Minutes(int(minute)) {
			seen[(int(minute)+1)%len(seen)] = true
		}
	}
	var open, longest, run int
	for i := range 2 * len(seen) { // Twice round the clock, for a pause over midnight.
		run++
		if seen[i%len(seen)] {
			if run > longest {
				open, longest = i%len(seen), run
			}
			run = 0
		}
	}
	if Minutes(longest) <= max(1.5*step, 15) {
		return Hours{Length: WholeDay}
	}
	return Hours{Open: Minutes(open), Length: WholeDay - Minutes(longest)}
}
