package cli

import (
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
	if v := spec.Volatility; v.Type == contract.VolatilityTypeConstant {
		parts = append(parts, "constant variance")
	} else if v.Type != "" {
		orders := []*int{v.Arch, v.Asym, v.Garch, v.Window}
		for _, span := range v.Spans {
			orders = append(orders, &span)
		}
		parts = append(parts, withOrders(string(v.Type), orders...))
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

func withOrders(name string, orders ...*int) string {
	var given []string
	for _, order := range orders {
		if order != nil {
			given = append(given, fmt.Sprint(*order))
		}
	}
	name = strings.ToUpper(strings.ReplaceAll(name, "_", " "))
	if given == nil {
		return name
	}
	return name + "(" + strings.Join(given, ",") + ")"
}

func aboutFit(fit contract.Fit) [][2]string {
	data := fit.Data
	var files []string
	for _, use := range data.Datasets {
		if len(files) == 0 || files[len(files)-1] != use.Name {
			files = append(files, use.Name)
		}
	}
	names := data.Name
	if fit.Assets != nil {
		names = faults.List(fit.Assets)
	}
	model := describeSpec(fit.Spec)
	if !fit.Converged {
		model += "; NOT CONVERGED"
	}
	return slices.Concat([][2]string{{"Series", names + " (" + faults.List(files) + ")"}},
		aboutData(data, fit.Nobs), [][2]string{{"Model", model}})
}

func aboutData(data contract.DataSummary, count int) [][2]string {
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
	facts := [][2]string{{"Data", returns}}
	if s := data.Intraday; s != nil {
		hours := strings.TrimSpace(s.Open + " to " + s.Close + " " + s.TimeZone)
		if s.Interval != nil {
			hours += fmt.Sprintf(", bars of %.4g minutes", *s.Interval)
		}
		if s.Overnight != contract.OvernightKeep {
			hours += ", without the nights"
		}
		facts = append(facts, [2]string{"Sessions", hours})
	}
	return facts
}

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
	spacing := strings.ReplaceAll(string(frequency), "_", " ")
	return grouped(float64(count), 0) + " " + strings.TrimSpace(spacing+" "+what)
}
