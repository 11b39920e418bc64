package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// printTable aligns lines whose cells are separated by tabs, and leaves a blank line above.
func printTable(out io.Writer, lines []string) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\n%s\n", strings.Join(lines, "\n"))
	_ = table.Flush() // the command has nowhere else to write
}

// reportSpeed holds each time against its target, if unit, which is P, is known.
func reportSpeed(out io.Writer, unit time.Duration, entries []*entry) {
	if unit > 0 {
		fmt.Fprintf(out, "P = %s, the fastest peer's Gaussian GARCH(1,1) fit\n", formatTime(unit))
	} else {
		fmt.Fprintln(out, "P is unknown without gretl or tseries, so no time is held against its target")
	}
	lines := []string{"work\tcores\tpath\ttime\tin P\ttarget\t\tallocations\tallocated"}
	for i, e := range entries {
		title := e.title
		ratio := ""
		target := formatInP(e.target)
		verdict := ""
		if i > 0 && entries[i-1].name == e.name {
			title = ""
		}
		if unit > 0 {
			inP := float64(e.best.time) / float64(unit)
			ratio = formatInP(inP)
			verdict = met(inP <= e.target)
		}
		if e.limit > 0 {
			target = formatTime(e.limit)
			verdict = met(e.best.time <= e.limit)
		}
		lines = append(lines, fmt.Sprintf("%s\t%d\t%s\t%s\t%s\t%s\t%s\t%d\t%s",
			title, e.cores, e.path, formatTime(e.best.time), ratio, target, verdict,
			e.best.allocations, formatBytes(e.best.bytes)))
		if e.memory > 0 {
			lines = append(lines, fmt.Sprintf("  its peak memory\t\t\t%s\t\t%s\t%s\t\t",
				formatBytes(e.peak), formatBytes(e.memory), met(e.peak <= e.memory)))
		}
	}
	printTable(out, lines)
}

// met is the verdict on a target.
func met(ok bool) string {
	if ok {
		return "met"
	}
	return "MISSED"
}

// formatNumber keeps three digits, and all of a larger integer part.
func formatNumber(x float64) string {
	if x >= 100 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// formatInP writes a multiple of P, or a small one as a fraction such as P/40.
func formatInP(ratio float64) string {
	if ratio < 0.5 {
		return "P/" + formatNumber(1/ratio)
	}
	return formatNumber(ratio) + " P"
}

func formatTime(t time.Duration) string {
	return formatScaled(float64(t)/1e3, 1000, "µs", "ms", "s")
}

func formatBytes(n uint64) string {
	return formatScaled(float64(n), 1024, "B", "KiB", "MiB", "GiB")
}

// formatScaled writes x in the largest of the units that it reaches. Each is step times the one before.
func formatScaled(x, step float64, units ...string) string {
	for x >= step && len(units) > 1 {
		x /= step
		units = units[1:]
	}
	return formatNumber(x) + " " + units[0]
}
