package returns

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/pkg/fault"
)

type named = []NamedSeries

func TestPanelRefusals(t *testing.T) {
	days, two := apitest.Weekdays(4), values{1, 2}
	beside := func(second NamedSeries) data {
		return data{Series: named{{Name: "a", Prices: two, Dates: days[:2]}, second}}
	}
	for _, c := range []struct {
		data          data
		code          fault.Code
		field, phrase string
	}{
		{data{Series: named{}}, fault.InvalidValue, "data.series", "empty"},
		{data{Series: named{{Name: "a", Prices: two}}, Prices: two}, fault.InvalidValue, "data", "give one"},
		{beside(NamedSeries{Prices: two}), faults.MissingField, "data.series[1].name", ""},
		{beside(NamedSeries{Name: "a", Prices: two}), fault.InvalidValue, "data.series[1].name", "earlier"},
		{beside(NamedSeries{Name: "b"}), faults.MissingField, "data.series[1]", "returns or prices"},
		{beside(NamedSeries{Name: "b", Prices: two}), InvalidDates, "data.series[1].dates", "other series"},
		{beside(NamedSeries{Name: "b", Returns: two, Dates: days[:2]}),
			faults.MissingField, "data.units", ""},
		{beside(NamedSeries{
			Name: "b", Prices: values{1, gap}, Dates: days[:2],
		}), MissingValue, "data.series[1].prices[1]", days[1]},
		{beside(NamedSeries{
			Name: "b", Prices: values{1}, Dates: days[3:],
		}), fault.TooFewObservations, "data.series", `"b"`},
		{beside(NamedSeries{
			Name: "b", Prices: values{1}, Dates: []string{days[0] + "T00:00:00"},
		}), InvalidDates, "data.series[1].dates[0]", "one form"},
		{
			data{Series: named{{Name: "a", Prices: two}, {Name: "b", Prices: values{1}}}},
			fault.InvalidValue,
			"data.series[1].prices",
			"give dates",
		},
		{
			data{Prices: two, Regressors: ordered.Members[[]float64]{{Name: "x", Value: values{1}}}},
			fault.InvalidValue,
			"data.regressors.x",
			"oldest price",
		},
		{
			data{Prices: two, Regressors: ordered.Members[[]float64]{{Name: "x", Value: values{1, gap}}}},
			MissingValue,
			"data.regressors.x[1]",
			"",
		},
	} {
		_, err := PreparePanel(c.data, Wants{})
		got, ok := errors.AsType[*fault.Error](err)
		if !ok || got.Code != c.code || got.Field != c.field || !strings.Contains(got.Message, c.phrase) {
			t.Errorf("%+v: got %#v; want %s at %s, saying %q", c.data, err, c.code, c.field, c.phrase)
		}
	}
}

func TestReturnsBesidePricesLoseTheirFirstDate(t *testing.T) {
	days := apitest.Weekdays(3)
	p, err := PreparePanel(data{
		Units:  "absolute",
		Dates:  days,
		Series: named{{Name: "r", Returns: values{7, 8, 9}}, {Name: "p", Prices: values{1, 2, 4}}},
	}, Wants{})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(p.Series[0].Returns, p.Series[1].Returns,
		p.Series[1].Dates); got != fmt.Sprint("[8 9] [1 2] ", days[1:]) {
		t.Error(got)
	}
}

func TestAGapInARegressorCostsOnlyItsOwnReturn(t *testing.T) {
	in := data{
		Prices:     values{1, 2, 4, 8, 16},
		Units:      "absolute",
		Regressors: ordered.Members[[]float64]{{Name: "x", Value: values{gap, gap, 5, 6, gap}}},
	}
	for rule, want := range map[Missing]string{"drop": "[2 4] [5 6] 8", "fill": "[2 4 8] [5 6 6] 16"} {
		in.Missing = rule
		s, err := Prepare(in)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(s.Returns, s.Regressors[0].Values, *s.Summary.LastPrice); got != want {
			t.Errorf("%s: returns, regressor and last price %s, want %s", rule, got, want)
		}
	}
}

func TestAlignmentKeepsTheTotalMoveAndAccountsForEveryDate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		days, in := apitest.Weekdays(20), data{Missing: "drop"}
		held := make([]int, len(days))
		for i := range rapid.IntRange(2, 4).Draw(t, "series") {
			one := NamedSeries{Name: fmt.Sprint(i)}
			for day, date := range days {
				if day == 0 || day == 19 || rapid.Bool().Draw(t, "traded") {
					one.Prices, one.Dates = append(one.Prices, float64(1+i+day*day)), append(one.Dates, date)
					held[day]++
				}
			}
			if rapid.Bool().Draw(t, "newest first") {
				slices.Reverse(one.Prices)
				slices.Reverse(one.Dates)
			}
			in.Series = append(in.Series, one)
		}
		var shared, dropped []string
		for day, count := range held {
			if count == len(in.Series) {
				shared = append(shared, days[day])
			} else if count > 0 {
				dropped = append(dropped, days[day])
			}
		}
		p, err := PreparePanel(in, Wants{})
		if err != nil || !slices.Equal(p.Alignment.DroppedDates, dropped) {
			t.Fatalf("%+v, %v; want %v dropped", p, err, dropped)
		}
		for i, s := range p.Series {
			if total := 100 * math.Log(float64(362+i)/float64(1+i)); !slices.Equal(s.Dates, shared[1:]) ||
				math.Abs(floats.Sum(s.Returns)-total) > 1e-9 {
				t.Fatalf("%v on %v; want a sum of %v on %v", s.Returns, s.Dates, total, shared[1:])
			}
		}
	})
}

func TestStoringAndContinuingEqualsSendingAllAtOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const n = 12
		draw := func(name string) values {
			column := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(1, 9), rapid.Just(gap)), n, n).Draw(t, name)
			column[0] = 1
			column[1] = 2
			column[2] = 3
			column[n-1] = 4
			return column
		}
		prices := draw("prices")
		x := draw("x")
		days := apitest.Weekdays(n)
		rule := rapid.SampledFrom([]Missing{"drop", "fill"}).Draw(t, "rule")
		cut := rapid.IntRange(3, n-1).Draw(t, "cut")
		others, count := draw("others"), rapid.IntRange(1, 2).Draw(t, "series")
		// A model ends on a whole row.
		prices[cut-1] = 5
		others[cut-1] = 5
		x[cut-1] = 5
		rows := func(from, to int) data {
			all := []NamedSeries{
				{Name: "a", Prices: prices[from:to]},
				{Name: "b", Prices: others[from:to]},
			}[:count]
			if from > 0 {
				slices.Reverse(all)
			}
			return data{
				Series:     all,
				Dates:      days[from:to],
				Missing:    rule,
				Regressors: ordered.Members[[]float64]{{Name: "x", Value: x[from:to]}},
			}
		}
		ok := func(s *Panel, err error) *Panel {
			if err != nil {
				t.Fatal(err)
			}
			return s
		}
		first, want := ok(PreparePanel(rows(0, cut), Wants{})), ok(PreparePanel(rows(0, n), Wants{}))
		stored := ok(Decode(first.Encode(), first.Account()))
		whole := ok(stored.Join(ok(stored.Continue(rows(cut, n)))))
		for i, got := range whole.Series {
			want := want.Series[i]
			got.Summary.Frequency = want.Summary.Frequency // A dozen dates with holes have none to speak of.
			if !reflect.DeepEqual(got.Data, want.Data) || !reflect.DeepEqual(got.Summary, want.Summary) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

// BenchmarkPanel aligns 2,000 series of 2,500 prices, each with a holiday of its own.
func BenchmarkPanel(b *testing.B) {
	days, prices := apitest.Weekdays(2501), apitest.Prices(apitest.Returns(1, 2499))
	var in data
	for i := range 2000 {
		in.Series = append(in.Series, NamedSeries{
			Name: fmt.Sprint(i), Prices: prices, Dates: slices.Delete(slices.Clone(days), i%100, i%100+1),
		})
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := PreparePanel(in, Wants{}); err != nil {
			b.Fatal(err)
		}
	}
}
