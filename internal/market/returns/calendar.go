package returns

import (
	"time"

	"github.com/riskd/riskd/internal/market/calendar"
)

// Calendar says when a series is observed. The zero value stands for a series without dates.
// Its JSON is stored with a model.
type Calendar struct {
	calendar.Rhythm
	// Session is nil unless timestamps were read as trading sessions.
	Session *Session `json:"session,omitzero"`
}

// hasBars reports whether the times of the usual day's bars are known.
func (c Calendar) hasBars() bool { return c.Session != nil && c.Session.Ends != nil }

// PeriodsPerYear returns the count by which a variance is annualized, if there is a usual one.
func (c Calendar) PeriodsPerYear() (periods float64, known bool) {
	if !c.hasBars() {
		return c.Frequency.PeriodsPerYear()
	}
	sessions := calendar.Daily
	if c.Weekend == nil {
		sessions = calendar.CalendarDaily
	}
	days, _ := sessions.PeriodsPerYear()
	return days * float64(len(c.Session.Ends)), true
}

// Following returns the n dates that would come after last, written as it is.
// They are empty strings for a series without dates.
func (c Calendar) Following(last string, n int) []string {
	dates := make([]string, n)
	start, err := calendar.Parse(last)
	if err != nil || c.Frequency == "" {
		return dates
	}
	// Parse adopts this machine's zone if the offset matches it; its clock changes must not show.
	_, offset := start.Zone()
	start = start.In(time.FixedZone("", offset))

	var times []time.Time
	if c.hasBars() {
		times = c.Session.following(start, c.Weekend, n)
	} else {
		times = c.Rhythm.Following(start, n)
	}
	for i, t := range times {
		dates[i] = t.Format(calendar.LayoutOf(last))
	}
	return dates
}
