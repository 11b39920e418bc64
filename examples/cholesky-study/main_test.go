package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

func output(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if err := run(t.Context(), args, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// figures returns the numbers on the first line that starts with a label.
func figures(t *testing.T, text, label string) (numbers []float64) {
	t.Helper()
	line := regexp.MustCompile(`(?m)^` + label + `  +(.*)$`).FindStringSubmatch(text)
	if line == nil {
		t.Fatalf("no line for %s in\n%s", label, text)
	}
	for field := range strings.FieldsSeq(line[1]) {
		x, err := strconv.ParseFloat(strings.Trim(field, "()"), 64)
		if err != nil || math.IsNaN(x) {
			t.Fatalf("%q on the line for %s", field, label)
		}
		numbers = append(numbers, x)
	}
	return numbers
}

// simulatedPrices writes a file, newest row first and with one gap.
func simulatedPrices(t *testing.T) string {
	data, _ := simulate(rand.New(rand.NewPCG(1, 1)), 4)
	var lines []string
	prices := [3]float64{100, 100, 100}
	for day := range simulatedDays {
		line := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		for i := range prices {
			prices[i] *= math.Exp(data.Returns[i][day] / 100)
			if day == 500 && i == 1 {
				line += ",N/A"
			} else {
				line += fmt.Sprintf(",%.6f", prices[i])
			}
		}
		lines = append(lines, line)
	}
	slices.Reverse(lines)
	path := filepath.Join(t.TempDir(), "prices.csv")
	if err := os.WriteFile(path, []byte("date,A,B,C\n"+strings.Join(lines, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestStudyOfSimulatedPrices(t *testing.T) {
	text := output(t, simulatedPrices(t))
	if !strings.Contains(text, "998 returns; 1 rows dropped") || strings.Contains(text, "not_converged") {
		t.Error(text)
	}
	for _, m := range models(21) {
		row := figures(t, text, m.name)
		for k := range portfolios { // 50 breaches are expected, give or take 7
			if breaches := row[1+3*k]; breaches < 25 || breaches > 75 {
				t.Errorf("%s has %v breaches in portfolio %d", m.name, breaches, k)
			}
		}
	}
}

func TestOil(t *testing.T) {
	text := output(t, "-with", "aud", filepath.Join(reference.Dir(t), "data", "oil-fx-prices.csv"))
	for asset, want := range map[string][]float64{"WTI": {42.5832, -72.0273}, "Brent": {41.2023, -77.2684}} {
		if got := figures(t, text, asset)[1:3]; !slices.Equal(got, want) {
			t.Errorf("%s has the extremes %v; the paper has %v", asset, got, want)
		}
	}
	assert.Within(t, "the log-likelihood of Cholesky-DCC", figures(t, text, "Cholesky-DCC scalar")[0], -27849.994, 0.5)
}

func TestKupiecWithoutABreach(t *testing.T) {
	r, err := kupiec(t.Context(), make([]float64, 100), slices.Repeat([]float64{1}, 100))
	assert.NoError(t, err)
	assert.Within(t, "the statistic", r.Tests.Kupiec.Statistic, -200*math.Log(confidence), 1e-9)
}

func TestSimulationNearsThePaper(t *testing.T) {
	text := output(t, "-simulate", "3")
	// The paper's, within four standard errors.
	assert.Within(t, "the error of Cholesky-DCC", figures(t, text, "Cholesky-DCC full")[0], 0.0521, 0.006)
	assert.Within(t, "the error of BEKK", figures(t, text, "BEKK scalar")[0], 0.1054, 0.02)
}

func TestRefusals(t *testing.T) {
	path := simulatedPrices(t)
	for words, args := range map[string][]string{
		"one file":      nil,
		"1 to 10000":    {"-simulate", "-1"},
		"two columns":   {"-pair", "A", path},
		"Gold":          {"-with", "Gold", path},
		"one more":      {"-with", "B,C", path},
		"use 3 or more": {"-window", "2", path},
	} {
		if err := run(t.Context(), args, new(strings.Builder)); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%v: got %v, want an error with %q", args, err, words)
		}
	}
}
