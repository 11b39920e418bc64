package returns

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/testing/apitest"
)

// days returns the dates of 2024's first half that are not on the given weekdays.
func days(closed ...time.Weekday) string {
	var dates []string
	for t := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC); t.Month() <= time.June; t = t.AddDate(0, 0, 1) {
		if !slices.Contains(closed, t.Weekday()) {
			dates = append(dates, t.Format(time.DateOnly))
		}
	}
	return strings.Join(dates, ",")
}

func TestCalendars(t *testing.T) {
	for name, c := range map[string]struct {
		dates     string
		frequency calendar.Frequency
		periods   float64
		following string
	}{
		"weekdays": {strings.Join(apitest.Weekdays(60), ","), "daily", 252, "2024-07-01,2024-07-02"},
		"Sunday to Thursday": {strings.TrimSuffix(days(time.Friday, time.Saturday), ",2024-06-30"),
			"daily", 252, "2024-06-30,2024-07-01"},
		"every day":    {days(), "calendar_daily", 365, "2024-07-01,2024-07-02"},
		"weekly":       {"2024-01-05,2024-01-12,2024-01-19", "weekly", 52, "2024-01-26,2024-02-02"},
		"month ends":   {"2023-09-29,2023-10-31,2023-11-30,2023-12-29", "monthly", 12, "2024-01-31,2024-02-29"},
		"month starts": {"2023-10-01,2023-11-01,2023-12-01", "monthly", 12, "2024-01-01,2024-02-01"},
		"quarter ends": {"2023-03-31,2023-06-30,2023-09-30", "quarterly", 4, "2023-12-31,2024-03-31"},
		"yearly":       {"2021-12-31,2022-12-31,2023-12-31", "yearly", 1, "2024-12-31,2025-12-31"},
		"fortnightly":  {"2024-01-01,2024-01-15,2024-01-29", "irregular", 0, "2024-02-12,2024-02-26"},
		"hours": {"2024-01-02T22:00:00+01:00,2024-01-02T23:00:00+01:00", "intraday", 0,
			"2024-01-03T00:00:00+01:00,2024-01-03T01:00:00+01:00"},
		"pandas timestamps": {"2024-01-05 00:00:00,2024-01-12 00:00:00", "weekly", 52,
			"2024-01-19 00:00:00,2024-01-26 00:00:00"},
	} {
		dates := strings.Split(c.dates, ",")
		s, err := Prepare(data{Returns: make(values, len(dates)), Dates: dates})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		periods, known := s.Calendar.PeriodsPerYear()
		following := strings.Join(s.Calendar.Following(s.Summary.LastDate, 2), ",")
		if s.Summary.Frequency != c.frequency || periods != c.periods || known != (periods > 0) ||
			following != c.following {
			t.Errorf("%s: %s, %v a year, then %s; want %s, %v, %s", name, s.Summary.Frequency, periods, following,
				c.frequency, c.periods, c.following)
		}
	}
}
