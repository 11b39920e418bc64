package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
)

// describeSpec gives a phrase such as "GJR(1,1,1), constant mean, t errors".
func describeSpec(spec contract.Spec) string {
	var parts []string
	if c := spec.Covariance; c != nil {
		parts = append(parts, strings.TrimSpace(string(c.Form)+" "+withOrders(string(c.Type), c.Arch, c.Asym, c.Garch)))
	}
	if spec.Volatility.Type != "" {
		parts = append(parts, describeVariance(spec.Volatility))
	}
	if regimes := spec.Volatility.Regimes; regimes != nil {
		parts = append(parts, fmt.Sprint(*regimes, " regimes"))
	}
	if names := spec.Volatility.Regressors; names != nil {
		parts = append(parts, faults.List(names)+" in the variance")
	}
	if names := spec.Mean.Regressors; names != nil {
		parts = append(parts, faults.List(names)+" in the mean")
	}
	if spec.Volatility.Logs {
		parts = append(parts, "in logs")
	}
	if spec.Seasonality != nil {
		parts = append(parts, "time-of-day pattern")
	}
	mean := string(spec.Mean.Type)
	if spec.Mean.Ar != nil || spec.Mean.Ma != nil {
		mean = withOrders(mean, spec.Mean.Ar, spec.Mean.Ma)
	}
	mean += " mean"
	if spec.Mean.InMean != "" {
		mean += " with the " + string(spec.Mean.InMean)
	}
	return strings.Join(append(parts, mean, string(spec.Distribution)+" errors"), ", ")
}

// variancePhrases are the descriptions that do not follow from a type's name and orders.
var variancePhrases = map[contract.VolatilityType]string{contract.VolatilityTypeConstant: "constant variance"}

// describeVariance gives a phrase such as "GJR(1,1,1)" or "HAR(1,5,22)".
func describeVariance(v contract.VolatilitySpec) string {
	orders := []*int{v.Arch, v.Asym, v.Garch, v.Window}
	for _, span := range v.Spans {
		orders = append(orders, &span)
	}
	return cmp.Or(variancePhrases[v.Type], withOrders(string(v.Type), orders...))
}

// withOrders writes a name in capitals, with those of the orders that are given.
func withOrders(name string, orders ...*int) string {
	var given []string
	for _, order := range orders {
		if order != nil {
			given = append(given, fmt.Sprint(*order))
		}
	}
	name = strings.ToUpper(words(name))
	if given == nil {
		return name
	}
	return name + "(" + strings.Join(given, ",") + ")"
}

// aboutFit lists the facts of a fit's series, data and model.
func aboutFit(fit contract.Fit) grid {
	facts := aboutSeries(fit.Assets, fit.Data, fit.Nobs)
	model := describeSpec(fit.Spec)
	if !fit.Converged {
		model += "; NOT CONVERGED"
	}
	facts.add("Model", model)
	return facts
}

// aboutSeries is aboutData, after the names of the series and their files. One series has no list of assets.
func aboutSeries(assets []string, data contract.DataSummary, count int) grid {
	var files []string
	for _, use := range data.Datasets {
		files = append(files, use.Name)
	}
	names := data.Name
	if assets != nil {
		names = faults.List(assets)
	}
	return append(grid{{"Series", names + " (" + faults.List(slices.Compact(files)) + ")"}}, aboutData(data, count)...)
}

// aboutData lists the facts of so many returns.
func aboutData(data contract.DataSummary, count int) grid {
	returns := describeReturns(count, data.Frequency, data.ReturnType, data.Units)
	if data.Holds == contract.HoldsPrices {
		returns += ", from prices"
	}
	if data.FirstDate != "" {
		returns += ", " + data.FirstDate + " to " + data.LastDate
	}
	if data.LastBreak != nil {
		returns += ", since the last break"
	}
	facts := grid{{"Data", returns}}
	if s := data.Intraday; s != nil {
		hours := strings.TrimSpace(s.Open + " to " + s.Close + " " + s.TimeZone)
		if s.Interval != nil {
			hours += fmt.Sprintf(", bars of %.4g minutes", *s.Interval)
		}
		if s.Overnight != contract.OvernightKeep {
			hours += ", without the nights"
		}
		facts.add("Sessions", hours)
	}
	return facts
}

// describeReturns gives a phrase such as "1,499 daily log returns in percent".
func describeReturns(count int, frequency contract.Frequency, kind contract.ReturnType, units contract.Units) string {
	what := string(kind) + " returns in " + string(units)
	switch units {
	case contract.UnitsAbsolute:
		what = "differences in the price's units"
	case contract.UnitsFraction:
		what += "s"
	case "":
		what += "unknown units"
	default:
	}
	return thousands(count) + " " + strings.TrimSpace(words(frequency)+" "+what)
}
