package returns

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/pkg/fault"
)

type (
	data   = Data
	values = []float64
)

var gap = math.NaN()

func TestPrepare(t *testing.T) {
	up, down := math.Log(1.1), math.Log(0.9)
	for name, c := range map[string]struct {
		data     data
		want     []float64
		units    market.Units
		warnings string
	}{
		"returns":      {data{Returns: values{1, -2}}, values{1, -2}, "", ""},
		"prices":       {data{Prices: values{100, 110, 99}}, values{100 * up, 100 * down}, "percent", ""},
		"as fractions": {data{Prices: values{100, 110, 99}, Units: "fraction"}, values{up, down}, "fraction", ""},
		"simple":       {data{Prices: values{100, 110, 99}, ReturnType: "simple"}, values{10, -10}, "percent", ""},
		"differences": {
			data{Prices: values{18, -37, 9}, ReturnType: "difference"},
			values{-55, 46},
			"absolute",
			"",
		},
		"absolute":       {data{Prices: values{18, -37, 9}, Units: "absolute"}, values{-55, 46}, "absolute", ""},
		"dropped return": {data{Returns: values{1, gap, 2}, Missing: "drop"}, values{1, 2}, "", "missing_dropped"},
		"filled return":  {data{Returns: values{1, gap, 2}, Missing: "fill"}, values{1, 0, 2}, "", "missing_filled"},
		"dropped price": {
			data{Prices: values{100, gap, 110}, Missing: "drop"},
			values{100 * up},
			"percent",
			"missing_dropped",
		},
		"filled price": {
			data{Prices: values{100, gap, 110}, Missing: "fill"},
			values{0, 100 * up},
			"percent",
			"missing_filled",
		},
		"nothing to fill": {
			data{Prices: values{gap, 100, 110}, Missing: "fill"},
			values{100 * up},
			"percent",
			"missing_dropped",
		},
		"only gaps": {data{Prices: values{gap, gap}, Missing: "drop"}, nil, "percent", "missing_dropped"},
		"fractions as pct": {
			data{Returns: values{0.01, -0.02}, Units: "percent"},
			values{0.01, -0.02},
			"percent",
			"implausible_units",
		},
		"pct as fractions": {
			data{Returns: values{1, -2}, Units: "fraction"},
			values{1, -2},
			"fraction",
			"implausible_units",
		},
		"filled from the past, not from the row above": {
			data{
				Prices:  values{110, gap, 100},
				Dates:   []string{"2024-01-04", "2024-01-03", "2024-01-02"},
				Missing: "fill",
			},
			values{0, 100 * up}, "percent", "dates_reversed missing_filled",
		},
		"a hole in the dates": {
			data{Prices: values{1, 1, 1, 1}, Dates: []string{"2024-01-02", "2024-01-03", "2024-01-04", "2024-06-03"}},
			values{0, 0, 0}, "percent", "date_gap",
		},
	} {
		s, err := Prepare(c.data)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		var codes []string
		for _, w := range s.Warnings {
			codes = append(codes, string(w.Code))
		}
		if !floats.EqualApprox(s.Returns, c.want, 1e-13) || s.Summary.Units != c.units ||
			strings.Join(codes, " ") != c.warnings {
			t.Errorf("%s: %v in %q with %v; want %v in %q with %q",
				name, s.Returns, s.Summary.Units, codes, c.want, c.units, c.warnings)
		}
	}
}

func TestRefusalsNameTheRowAsItWasSent(t *testing.T) {
	dated := func(dates ...string) data { return data{Returns: make(values, len(dates)), Dates: dates} }
	falling := []string{"2024-01-04", "2024-01-03", "2024-01-02"}
	for _, c := range []struct {
		data          data
		code          fault.Code
		field, phrase string
	}{
		{data{Returns: values{gap, 1, 2}, Dates: falling}, MissingValue, "data.returns[0]", "2024-01-04"},
		{
			data{Prices: values{0, gap, 2}, Dates: falling, Missing: "drop"},
			NonPositivePrice,
			"data.prices[0]",
			"2024-01-04",
		},
		{data{Prices: values{1e-300, 1e300}}, fault.InvalidValue, "data.prices[1]", "overflows"},
		{
			data{Returns: values{1}, Units: "percent", ReturnType: "difference"},
			fault.InvalidValue,
			"data.units",
			"absolute",
		},
		{data{Returns: values{1, 2}, Dates: falling}, InvalidDates, "data.dates", "3 entries"},
		{data{Returns: values{1, 2}, Dates: []string{}}, InvalidDates, "data.dates", "0 entries"},
		{dated("2024-01-02", "2024-02-30"), InvalidDates, "data.dates[1]", "2024-02-30"},
		{dated("2024-01-02", "2024-01-02"), InvalidDates, "data.dates[1]", "repeats"},
		{dated("2024-01-03", "2024-01-02", "2024-01-04", "2024-01-05"), InvalidDates, "data.dates[1]", "out of order"},
		{dated("2024-01-02", "2024-01-03T10:00:00"), InvalidDates, "data.dates[1]", "one form"},
		{dated("2024-01-02T10:00:00Z", "2024-01-02T11:00:00+01:00"), InvalidDates, "data.dates[1]", "repeats"},
	} {
		_, err := Prepare(c.data)
		got, ok := errors.AsType[*fault.Error](err)
		if !ok || got.Code != c.code || got.Field != c.field || !strings.Contains(got.Message, c.phrase) {
			t.Errorf("%+v: got %#v; want %s at %s, saying %q", c.data, err, c.code, c.field, c.phrase)
		}
	}
}

func TestTheHashIsOfTheReturnsAndTheirDates(t *testing.T) {
	s, err := Prepare(data{Prices: values{1, 3}, Dates: []string{"2024-01-02", "2024-01-03"}, Units: "absolute"})
	if err != nil {
		t.Fatal(err)
	}
	const two = "\x00\x00\x00\x00\x00\x00\x00\x40"
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(two+"2024-01-03\n"))); s.Summary.Sha256 != want {
		t.Errorf("hashed %q to %s, want %s", Alone(s).Encode(), s.Summary.Sha256, want)
	}
}

func TestNeitherOrderNorGapsChangeTheTotalMove(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		price := rapid.Float64Range(1, 1000)
		first, last := price.Draw(t, "first"), price.Draw(t, "last")
		prices := slices.Concat(values{first}, rapid.SliceOf(rapid.OneOf(price, rapid.Just(gap))).Draw(t, "between"),
			values{last})
		in := data{
			Prices:  prices,
			Dates:   apitest.Weekdays(len(prices)),
			Missing: rapid.SampledFrom([]Missing{"drop", "fill"}).Draw(t, "rule"),
		}
		rising, err := Prepare(in)
		slices.Reverse(in.Prices)
		slices.Reverse(in.Dates)
		falling, err2 := Prepare(in)
		if err := errors.Join(err, err2); err != nil {
			t.Fatal(err)
		}
		if rising.Summary.Sha256 != falling.Summary.Sha256 ||
			math.Abs(floats.Sum(rising.Returns)-100*math.Log(last/first)) > 1e-9 {
			t.Fatalf("oldest first %v, newest first %v", rising.Returns, falling.Returns)
		}
	})
}
