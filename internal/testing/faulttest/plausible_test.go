//go:build unix

package faulttest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/riskd/riskd/internal/testing/apitest"
)

// What the contract cannot say, and a request needs to get past the checks and into the numerics.

// Members that suit only several series, and only one.
var (
	jointMembers = []string{"assets", "pairs", "covariance", "margins", "weights", "portfolio", "asset_classes",
		"contributions", "trade", "stress", "hold_matrix"}
	singleMembers = []string{"side", "seasonality", "bands", "shocks"}
	// rareMembers fit few requests.
	rareMembers = []string{"regressors", "realized", "clock", "cursor", "model", "weights", "portfolio",
		"levels", "positions_file", "actual_pnl_file",
		"truncation", "spans", "regimes", "logs", "seasonality", "extends", "sheet", "name_column",
		"value_column", "header", "encoding"}
)

// wants decides whether to give an optional member of a schema, or a parameter.
func (d *drawer) wants(name string, of *openapi3.Schema) bool {
	has := func(member string) bool { return of != nil && of.Properties[member] != nil }
	switch {
	case d.chance(d.wild / 10):
		return true
	case d.joint && slices.Contains(singleMembers, name) && !has("replay"), !d.joint &&
		slices.Contains(jointMembers, name):
		return false
	case d.given && (has("fixed") && name != "fixed" || name == "regressors"):
		return false
	case name == "positions":
		return d.joint && !d.chance(0.1) || has("net_assets")
	case name == "data", name == "portfolios", name == "var" && has("pnl"), name == "window" &&
		has("expanding"), name == "fixed" && d.given:
		return true
	case name == "spec", name == "type", name == "volatility", name == "covariance", name == "grid",
		name == "refit_every", name == "paths":
		return d.chance(0.8)
	case name == "method", name == "horizon", name == "distribution", name == "value" && !d.joint:
		return d.chance(0.5)
	case slices.Contains(rareMembers, name):
		return d.chance(d.sparse / 5)
	}
	return d.chance(d.sparse)
}

// plausible draws by the name of a schema or else of a member. It gives nil to leave the draw to the schema.
func (d *drawer) plausible(schemaName, name string, schema *openapi3.Schema) any {
	switch schemaName {
	case "Data":
		return d.data(schema)
	case "Series":
		return d.figures(name)
	case "Positions", "Trade":
		return d.byAsset(1e6)
	case "Weights":
		return d.byAsset(1)
	case "Shocks":
		return d.byAsset(10)
	case "Value":
		return d.or(pick(d, 1e6, -1e6))
	case "FixedParams":
		return d.fixed()
	case "FutureRegressors":
		return object{pick(d, "A1", "x", "clock"): []float64{d.or(0.5)}}
	case "RegressorNames":
		return []any{"x"}
	case "PortfolioRef":
		return pick(d, "book", "book@1", "drawn")
	case "DatasetRef":
		return pick(d, "market", "market@1", "bars", "drawn")
	case "ModelName":
		return "drawn"
	case "BatchFile":
		return object{"text": pick(d, apitest.PositionsFile(2, 2, 3),
			fmt.Sprint("portfolio,asset,amount\np,A0,", d.or(5)), d.file())}
	case "VarPaths":
		if !d.chance(d.wild) {
			return 2000
		}
	case "Confidences":
		if !d.chance(d.wild) {
			return []any{pick(d, 0.9, 0.95, 0.99)}
		}
	case "BacktestWindow", "VarWindow":
		if !d.chance(d.wild) {
			return d.rows - pick(d, 1, 5, 20)
		}
	}
	if name == "dates" {
		return apitest.Weekdays(d.rows)
	}
	if name == "liquidity_horizons" {
		return object{pick(d, "A0", "equity"): pick(d, 10, 20, 120)}
	}
	if schema.Type.Is("string") && len(schema.Enum) == 0 {
		return d.text(name, schema)
	}
	return nil
}

func (d *drawer) text(name string, schema *openapi3.Schema) any {
	if schema.Format == "date-time" {
		return pick(d, "2020-01-01T00:00:00Z", "2100-01-01T00:00:00+01:00")
	}
	days := apitest.Weekdays(marketDays)
	choices := map[string][]string{
		"from": {days[0], days[200], days[400]}, "to": {days[300], days[450], days[519]},
		"as_of": days[517:], "date": days[517:], "exclude": days,
		"time_zone": {"UTC", "America/New_York", "Pacific/Apia"}, "open": {"09:00",
			"10:30", "23:00"}, "close": {"09:00", "15:00"},
		"pairs": {"A0:A1", "A1/A2", "A0,A2"}, "name": {"drawn", "book"}, "portfolio": {"book",
			"fund"}, "portfolios": {"book", "drawn"},
		"model": {"dcc", "bekk", "garch"}, "extends": {"drawn", "small"}, "kind": {"fit", "batch"}, "realized": {"x"},
		"Prefer": {"respond-async"}, "Idempotency-Key": {"again", fmt.Sprint(d.Uint64()), fmt.Sprint(d.Uint64())},
	}[name]
	if choices == nil {
		return nil
	}
	return pick(d, choices...)
}

func (d *drawer) byAsset(scale float64) object {
	amounts := object{}
	for _, asset := range assets[:1+d.IntN(len(assets))] {
		amounts[asset] = d.or(scale * d.NormFloat64())
	}
	return amounts
}

func (d *drawer) fixed() object {
	if d.given {
		return object{"mu": d.or(0), "omega": d.or(0.05), "alpha1": d.or(0.1), "beta1": d.or(0.85), "nu": d.or(6)}
	}
	return object{pick(d, "mu", "mu", "omega", "omega", "alpha1", "beta1", "gamma1", "nu", "decay", "delta",
		"d", "a1", "b1"): d.or(pick(d, 0, 0.05, 0.9, 2.1))}
}

func (d *drawer) returns() []float64 {
	returns := apitest.Returns(d.Uint64(), d.rows)
	if d.chance(d.wild) {
		d.distort(returns)
	}
	return returns
}

// distort gives a series a shape that is hard on the numerics.
func (d *drawer) distort(series []float64) {
	extreme := pick(d, extremeNumbers...)
	scale := math.Pow(10, pick(d, -300.0, -150, -80, -30, -8, 1, 2, 3, 8, 30, 60, 80, 150, 300))
	if len(series) > 0 && d.chance(0.3) {
		series[pick(d, 0, d.IntN(len(series)), len(series)-1)] = pick(d, extreme, scale, -scale, -100)
		return
	}
	shape := d.IntN(9)
	for t, x := range series {
		shapes := []float64{x * scale, x * scale, x * scale, extreme, float64(t), float64(t%2*2 - 1),
			math.Round(x / 4), math.Abs(x), x * math.Pow(1.2, float64(t))}
		series[t] = max(-math.MaxFloat64, min(shapes[shape], math.MaxFloat64))
	}
}

// figures are a daily series of an evaluation.
func (d *drawer) figures(name string) []float64 {
	figures := d.returns()
	for t, r := range figures {
		switch name {
		case "var", "volatility", "realized_variance":
			figures[t] = 1.5 + math.Abs(r)/10
		case "cvar":
			figures[t] = 2.5 + math.Abs(r)/10
		case "cdf":
			figures[t] = math.Erfc(r) / 2
		}
	}
	if len(figures) > 0 {
		figures[0] = d.or(figures[0])
	}
	return figures
}

func (d *drawer) data(schema *openapi3.Schema) object {
	data := object{}
	switch {
	case d.chance(0.2):
		data = object{"dataset": "market", "from": "2023-05-01"}
		if !d.joint {
			data = pick(d, object{
				"dataset": "market", "columns": []any{"A1"}, "from": "2023-05-01",
			}, object{"dataset": "bars"}, object{"dataset": "drawn"})
		}
	case d.joint:
		var series []any
		twin := d.returns()
		for _, asset := range assets {
			if !d.chance(d.wild / 2) {
				twin = d.returns()
			}
			series = append(series, object{"name": asset, "returns": twin})
		}
		data["series"], data["units"] = series, "percent"
	case d.chance(0.25):
		prices := apitest.Prices(d.returns())[1:]
		for t, price := range prices {
			if !(price <= math.MaxFloat64) {
				prices[t] = math.MaxFloat64
			}
		}
		data["prices"] = prices
	default:
		data["returns"], data["units"] = d.returns(), "percent"
	}
	if data["dataset"] == nil && d.dates != nil {
		data["dates"] = d.dates(d.rows)
	}
	if data["dataset"] == nil && d.chance(0.1) {
		data["regressors"] = object{"x": d.figures(pick(d, "var", "x"))}
	}
	for _, name := range []string{"units", "return_type", "missing", "intraday", "since_last_break",
		"exclude", "regressor_columns", "to"} {
		if d.chance(d.sparse / 4) {
			data[name] = d.value(name, schema.Properties[name])
		}
	}
	return data
}

// file is a CSV of returns or prices.
func (d *drawer) file() string {
	rows := []string{"date,A0"}
	values := d.returns()
	dates := apitest.Weekdays(d.rows)
	if d.chance(0.5) {
		values = apitest.Prices(values)
	}
	for t, date := range dates {
		rows = append(rows, fmt.Sprint(date, ",", min(values[t], math.MaxFloat64)))
	}
	if d.chance(d.wild) {
		rows[d.IntN(len(rows))] = pick(d, oddTexts...) + "," + pick(d, oddTexts...)
	}
	return strings.Join(rows, "\n")
}
