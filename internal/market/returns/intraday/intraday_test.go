package intraday

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/riskd/riskd/internal/testing/assert"
)

// newYork opens at 09:30 for six and a half hours.
var newYork = Hours{Open: 570, Length: 390}

// sessions returns the wall times of a price every step minutes, from open to close, on so many days from a Monday.
func sessions(hours Hours, step Minutes, days int) (walls []time.Time) {
	for d := range days {
		for since := Minutes(0); since <= hours.Length; since += step {
			walls = append(walls, time.Date(2024, 1, 8+d, 0, 0, 0, 0, time.UTC).Add((hours.Open + since).Duration()))
		}
	}
	return walls
}

func TestHoursAreInferredAndBarsCoverEveryReturnOnce(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		hours := Hours{
			Open:   Minutes(30 * rapid.IntRange(0, 47).Draw(r, "open")), // Some sessions pass midnight.
			Length: Minutes(30 * rapid.IntRange(2, 40).Draw(r, "length")),
		}
		days := rapid.IntRange(1, 4).Draw(r, "days")
		walls := sessions(hours, 5, days)
		if inferred := InferHours(walls, 5); inferred != hours {
			r.Fatalf("the hours are taken for %+v", inferred)
		}
		grid := Grid{Hours: hours, Step: 5, Interval: 30}
		bars := grid.Bars(walls[0], walls[1:])
		next, nights := 0, 0
		for _, bar := range bars {
			if bar.From != next || !bar.Night && bar.To-bar.From != 6 {
				r.Fatalf("the bar %+v follows return %d", bar, next)
			}
			if bar.Night {
				nights++
			}
			next = bar.To
		}
		if next != len(walls)-1 || nights != days-1 || len(Days(bars)) != days {
			r.Fatalf("%d returns make %d days with %d nights", next, len(Days(bars)), nights)
		}
	})
}

func TestMovesOutsideGivenHoursGoIntoTheNight(t *testing.T) {
	walls := sessions(Hours{Open: 540, Length: 450}, 30, 2) // half an hour more at each end
	given := newYork
	given.Given = true
	secondDay := Days(Grid{Hours: given, Step: 30}.Bars(walls[0], walls[1:]))[1]
	assert.Equal(t, "the first bar is a night", secondDay[0].Night, true)
	assert.Equal(t, "its returns", secondDay[0].To-secondDay[0].From, 3)
	assert.Equal(t, "the bars", len(secondDay), 14)
}

func TestTheBarsAfterFridaysCloseAreMondays(t *testing.T) {
	walls := sessions(newYork, 30, 5)
	grid := Grid{Hours: newYork, Step: 30}
	ends := UsualEnds(grid.Bars(walls[0], walls[1:]))
	next := grid.Following(walls[len(walls)-1], ends, []time.Weekday{time.Saturday, time.Sunday}, 2)
	assert.Equal(t, "the night's end", next[0].Format(time.DateTime), "2024-01-15 09:30:00")
	assert.Equal(t, "the first bar's", next[1].Format(time.DateTime), "2024-01-15 10:00:00")
}

func TestRealizedMeasures(t *testing.T) {
	day := Measure([]float64{1, -2, 3})
	assert.Equal(t, "the variance", day.Variance, 14)
	assert.Relative(t, "the bipower variation", day.Bipower, math.Pi/2*1.5*(2+6), 1e-15)
	assert.Equal(t, "that of one return is NaN", math.IsNaN(Measure([]float64{1}).Bipower), true)
}

func TestASwingIsFoundOnlyWhereTheTimeOfDayMatters(t *testing.T) {
	walls := sessions(newYork, 5, 100)
	bars := Grid{Hours: newYork, Step: 5}.Bars(walls[0], walls[1:])
	random := rand.New(rand.NewPCG(1, 2))
	even := make([]float64, len(bars))
	lively := make([]float64, len(bars))
	for i, bar := range bars {
		even[i] = random.NormFloat64()
		lively[i] = even[i]
		if bar.Since <= 65 {
			lively[i] *= 3
		}
	}
	assert.Equal(t, "without a pattern", newYork.Swing(bars, even), 1)
	assert.Relative(t, "with a lively first hour", newYork.Swing(bars, lively), 3, 0.25)
}

func TestSummerTimeOnAnotherClockIsNoticed(t *testing.T) {
	winter := sessions(newYork, 30, 6)
	both := slices.Clone(winter)
	for i := len(both) / 2; i < len(both); i++ {
		both[i] = both[i].Add(-time.Hour)
	}
	shifts := func(walls []time.Time) bool {
		return ShiftsByAnHour(Days(Grid{Hours: InferHours(walls, 30), Step: 30}.Bars(time.Time{}, walls)))
	}
	assert.Equal(t, "on one timetable", shifts(winter), false)
	assert.Equal(t, "on two", shifts(both), true)
}
