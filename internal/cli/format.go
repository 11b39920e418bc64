package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/contract"
)

// figure shows five significant digits, whatever the units.
func figure(x float64) string {
	if math.Abs(x) >= 1e4 && math.Abs(x) < 1e15 {
		return grouped(x, 0)
	}
	return fmt.Sprintf("%#.5g", x)
}

// fixed shows a figure with so many decimals, and an undefined one as a dash.
func fixed(x *float64, decimals int) string {
	if x == nil {
		return "-"
	}
	return strconv.FormatFloat(*x, 'f', decimals, 64)
}

// grouped puts commas between the thousands.
func grouped(x float64, decimals int) string {
	text := fixed(&x, decimals)
	digits, _, _ := strings.Cut(text, ".")
	for at := len(digits) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// thousands is grouped for a count.
func thousands(n int) string { return grouped(float64(n), 0) }

// percentage shows a confidence.
func percentage(x float64) string { return fmt.Sprintf("%.10g%%", 100*x) }

// words spells one of the contract's names for a person.
func words[T ~string](name T) string { return strings.ReplaceAll(string(name), "_", " ") }

// percentSign is what follows a return in these units.
func percentSign(units contract.Units) string {
	if units == contract.UnitsPercent {
		return "%"
	}
	return ""
}
