package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// marketDays are those of spring 2024, with every change of summer time, on which a market is not shut.
func marketDays(shut ...time.Weekday) (dates []string) {
	for i := range 70 {
		day := time.Date(2024, time.February, 19+i, 0, 0, 0, 0, time.UTC)
		if !slices.Contains(shut, day.Weekday()) {
			dates = append(dates, day.Format(time.DateOnly))
		}
	}
	return dates
}

// stamp returns the instant, in UTC, that lies so many hours into a market's day.
func stamp(date, zone string, hour int) time.Time {
	day := assert.Must(time.Parse(time.DateOnly, date))
	return time.Date(day.Year(), day.Month(), day.Day(), hour, 0, 0, 0, assert.Must(time.LoadLocation(zone))).UTC()
}

func stamped(dates []string, zone string, hour int, layout string) string {
	return lines("Date,Close", len(dates), func(i int) string {
		return fmt.Sprintf("%s,%d.5", stamp(dates[i], zone, hour).Format(layout), 100+i)
	})
}

var (
	workingDays = marketDays(time.Saturday, time.Sunday)
	gulfDays    = marketDays(time.Friday, time.Saturday)
)

func TestDailyStampsFallOnTheirMarketsDays(t *testing.T) {
	for _, c := range []struct {
		name, zone string
		hour       int
		dates      []string
		warns      string
	}{
		{"midnight", "Europe/Paris", 0, workingDays, "assumed"},
		{"midnight, in winter that of UTC", "Europe/London", 0, workingDays, "assumed"},
		{"midnight", "Asia/Tokyo", 0, workingDays, "assumed"},
		{"midnight", "Asia/Kolkata", 0, workingDays, "assumed"},
		{"midnight", "Pacific/Auckland", 0, workingDays, "assumed"},
		{"midnight", "Africa/Lagos", 0, workingDays, "assumed"},
		{"midnight", "America/New_York", 0, workingDays, ""},
		{"midnight, from Sunday", "Asia/Riyadh", 0, gulfDays, "assumed"},
		{"midnight, every day", "Europe/Berlin", 0, marketDays(), "assumed"},
		{"the open", "Australia/Sydney", 10, workingDays, "assumed"},
		{"the evening before", "America/New_York", -7, workingDays, "assumed"},
		{"late in the evening", "America/New_York", 21, workingDays, "assumed"},
		{"the close", "America/New_York", 16, workingDays, ""},
		{"the close, which is midnight in Tokyo", "UTC", 15, workingDays, ""},
		{"the close, from Sunday", "Asia/Riyadh", 15, gulfDays, ""},
		{"the close, every day", "UTC", 23, marketDays(), ""},
	} {
		t.Run(c.zone+" at "+c.name, func(t *testing.T) {
			file := stamped(c.dates, c.zone, c.hour, time.RFC3339)
			table, account := mustRead(t, file, prices)
			assert.Equal(t, "the dates", fmt.Sprint(table.Dates()), fmt.Sprint(c.dates))
			assert.Equal(t, "the warnings", codes(account.Warnings), c.warns)

			// One more row cannot show its market, and follows the table.
			last := len(c.dates) - 1
			later, _ := mustRead(t, stamped(c.dates[last:], c.zone, c.hour, time.RFC3339),
				Options{Extends: table, ExtendsAccount: account})
			assert.Equal(t, "the added date", later.Date(0), c.dates[last])
		})
	}
}

func TestATimeZoneSettlesWhatTheWeekdaysDoNot(t *testing.T) {
	tokyo := stamped(workingDays, "Asia/Tokyo", 0, time.DateTime)
	checkRefusals(t, []refusal{
		{"Tokyo or Riyadh", tokyo, prices, sheet.Ambiguous, "time_zone", "midnight in Asia/Tokyo"},
		{"another market's zone", stamped(workingDays, "Europe/Rome", 0, time.RFC3339),
			Options{TimeZone: "America/Chicago"}, fault.InvalidValue, "time_zone", "Sunday to Thursday"},
		{"no zone", tokyo, Options{TimeZone: "Tokyo"}, fault.InvalidValue, "time_zone", "is unknown"},
	})
	everyDay := stamped(marketDays(), "Asia/Tokyo", 0, time.RFC3339)
	_, account := mustRead(t, everyDay, prices)
	assert.Equal(t, "the warning on a market that never shuts", codes(account.Warnings), "assumed")
	for _, c := range []struct {
		file, zone string
		want       []string
	}{
		{tokyo, "Asia/Tokyo", workingDays},
		{everyDay, "Asia/Tokyo", marketDays()},
		{stamped(gulfDays, "UTC", 15, time.DateTime), "Asia/Riyadh", gulfDays},
		{stamped(workingDays, "UTC", 0, time.RFC3339), "America/Chicago", workingDays},
	} {
		table, account := mustRead(t, c.file, Options{TimeZone: c.zone})
		assert.Equal(t, "the dates in "+c.zone, fmt.Sprint(table.Dates()), fmt.Sprint(c.want))
		assert.Equal(t, "the warnings", codes(account.Warnings), "")
	}
}

func TestSeriesWithTheirOwnHoursShareTheirDays(t *testing.T) {
	join := func(header, east, west string) string {
		return lines(header, len(workingDays), func(i int) string {
			return fmt.Sprintf(east+"\n"+west, stamp(workingDays[i], "Europe/Madrid", 0).Format(time.RFC3339), 100+i,
				stamp(workingDays[i], "America/Toronto", 0).Format(time.RFC3339), 200+i)
		})
	}
	want, _ := mustRead(t, lines("Date,A,B", len(workingDays), func(i int) string {
		return fmt.Sprintf("%s,%d.5,%d.5", workingDays[i], 100+i, 200+i)
	}), prices)
	for _, file := range []string{
		join("Date,A,B", "%s,%d.5,", "%s,,%d.5"),
		join("Date,Ticker,Close", "%s,A,%d.5", "%s,B,%d.5"),
	} {
		table, account := mustRead(t, file, prices)
		assert.Equal(t, "the table", oneLine(table), oneLine(want))
		assert.Equal(t, "the warnings", codes(account.Warnings), "assumed")

		rows := strings.Split(file, "\n")
		later, _ := mustRead(t, strings.Join([]string{rows[0], rows[3], rows[4]}, "\n"),
			Options{Extends: table, ExtendsAccount: account})
		assert.Equal(t, "an added day", oneLine(later), oneLine(want.Slice(1, 2)))
	}
}
