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
	rareMembers = []string{"regressors", "realized", "clock", "cursor", "model", "weights", "portfolio", "levels",
		"positions_file", "actual_pnl_file", "truncation", "spans", "regimes", "logs", "seasonality", "extends",
		"sheet", "name_column", "value_column", "header", "encoding"}
)

// wants decides whether to give an optional member of a schema, or a parameter.
func (g *generator) wants(name string, of *openapi3.Schema) bool {
	has := func(member string) bool { return of != nil && of.Properties[member] != nil }
	switch {
	case g.chance(g.extreme / 10):
		return true
	case g.joint && slices.Contains(singleMembers, name) && !has("replay"),
		!g.joint && slices.Contains(jointMembers, name):
		return false
	case g.allFixed && (has("fixed") && name != "fixed" || name == "regressors"):
		return false
	case name == "positions":
		return g.joint && !g.chance(0.1) || has("net_assets")
	case name == "data", name == "portfolios", name == "var" && has("pnl"),
		name == "window" && has("expanding"), name == "fixed" && g.allFixed:
		return true
	case name == "spec", name == "type", name == "volatility", name == "covariance", name == "grid",
		name == "refit_every", name == "paths":
		return g.chance(0.8)
	case name == "method", name == "horizon", name == "distribution", name == "value" && !g.joint:
		return g.chance(0.5)
	case slices.Contains(rareMembers, name):
		return g.chance(g.optional / 5)
	}
	return g.chance(g.optional)
}

// plausible draws by the name of a schema or else of a member. It gives nil to leave the draw to the schema.
func (g *generator) plausible(schemaName, name string, schema *openapi3.Schema) any {
	switch schemaName {
	case "Data":
		return g.data(schema)
	case "Series":
		return g.figures(name)
	case "Positions", "Trade":
		return g.byAsset(1e6)
	case "Weights":
		return g.byAsset(1)
	case "Shocks":
		return g.byAsset(10)
	case "Value":
		return g.orExtreme(pick(g, 1e6, -1e6))
	case "FixedParams":
		return g.fixed()
	case "FutureRegressors":
		return object{pick(g, "A1", "x", "clock"): []float64{g.orExtreme(0.5)}}
	case "RegressorNames":
		return []any{"x"}
	case "PortfolioRef":
		return pick(g, "book", "book@1", "drawn")
	case "DatasetRef":
		return pick(g, "market", "market@1", "bars", "drawn")
	case "ModelName":
		return "drawn"
	case "BatchFile":
		return object{"text": pick(g, apitest.PositionsFile(2, 2, 3),
			fmt.Sprint("portfolio,asset,amount\np,A0,", g.orExtreme(5)), g.file())}
	case "VarPaths":
		if !g.chance(g.extreme) {
			return 2000
		}
	case "Confidences":
		if !g.chance(g.extreme) {
			return []any{pick(g, 0.9, 0.95, 0.99)}
		}
	case "BacktestWindow", "VarWindow":
		if !g.chance(g.extreme) {
			return g.rows - pick(g, 1, 5, 20)
		}
	}
	if name == "dates" {
		return apitest.Weekdays(g.rows)
	}
	if name == "liquidity_horizons" {
		return object{pick(g, "A0", "equity"): pick(g, 10, 20, 120)}
	}
	if schema.Type.Is("string") && len(schema.Enum) == 0 {
		return g.text(name, schema)
	}
	return nil
}

// text draws a string by its format or its name. It gives nil for one that it does not know.
func (g *generator) text(name string, schema *openapi3.Schema) any {
	if schema.Format == "date-time" {
		return pick(g, "2020-01-01T00:00:00Z", "2100-01-01T00:00:00+01:00")
	}
	days := apitest.Weekdays(marketDays)
	choices := map[string][]string{
		"from":            {days[0], days[200], days[400]},
		"to":              {days[300], days[450], days[519]},
		"as_of":           days[517:],
		"date":            days[517:],
		"exclude":         days,
		"time_zone":       {"UTC", "America/New_York", "Pacific/Apia"},
		"open":            {"09:00", "10:30", "23:00"},
		"close":           {"09:00", "15:00"},
		"pairs":           {"A0:A1", "A1/A2", "A0,A2"},
		"name":            {"drawn", "book"},
		"portfolio":       {"book", "fund"},
		"portfolios":      {"book", "drawn"},
		"model":           {"dcc", "bekk", "garch"},
		"extends":         {"drawn", "small"},
		"kind":            {"fit", "batch"},
		"realized":        {"x"},
		"Prefer":          {"respond-async"},
		"Idempotency-Key": {"again", fmt.Sprint(g.Uint64()), fmt.Sprint(g.Uint64())},
	}[name]
	if choices == nil {
		return nil
	}
	return pick(g, choices...)
}

// byAsset draws amounts of about this size, for some assets.
func (g *generator) byAsset(scale float64) object {
	amounts := object{}
	for _, asset := range assets[:1+g.IntN(len(assets))] {
		amounts[asset] = g.orExtreme(scale * g.NormFloat64())
	}
	return amounts
}

// fixed draws every parameter of the default spec, or else one parameter of any.
func (g *generator) fixed() object {
	if g.allFixed {
		return object{
			"mu": g.orExtreme(0), "omega": g.orExtreme(0.05), "alpha1": g.orExtreme(0.1), "beta1": g.orExtreme(0.85),
			"nu": g.orExtreme(6),
		}
	}
	name := pick(g, "mu", "mu", "omega", "omega", "alpha1", "beta1", "gamma1", "nu", "decay", "delta", "d", "a1", "b1")
	return object{name: g.orExtreme(pick(g, 0, 0.05, 0.9, 2.1))}
}

func (g *generator) returns() []float64 {
	returns := apitest.Returns(g.Uint64(), g.rows)
	if g.chance(g.extreme) {
		g.distort(returns)
	}
	return returns
}

// distort gives a series a shape that is hard on the numerics.
func (g *generator) distort(series []float64) {
	extreme := pick(g, extremeNumbers...)
	scale := math.Pow(10, pick(g, -300.0, -150, -80, -30, -8, 1, 2, 3, 8, 30, 60, 80, 150, 300))
	if len(series) > 0 && g.chance(0.3) {
		series[pick(g, 0, g.IntN(len(series)), len(series)-1)] = pick(g, extreme, scale, -scale, -100)
		return
	}
	shape := g.IntN(9)
	for t, x := range series {
		shapes := []float64{x * scale, x * scale, x * scale, extreme, float64(t), float64(t%2*2 - 1),
			math.Round(x / 4), math.Abs(x), x * math.Pow(1.2, float64(t))}
		series[t] = max(-math.MaxFloat64, min(shapes[shape], math.MaxFloat64))
	}
}

// figures draws a daily series of an evaluation, in the range that its name suggests.
func (g *generator) figures(name string) []float64 {
	figures := g.returns()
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
		figures[0] = g.orExtreme(figures[0])
	}
	return figures
}

// data draws the member data: a stored dataset, several series, prices or returns.
func (g *generator) data(schema *openapi3.Schema) object {
	data := object{}
	switch {
	case g.chance(0.2):
		data = object{"dataset": "market", "from": "2023-05-01"}
		if !g.joint {
			column := object{"dataset": "market", "columns": []any{"A1"}, "from": "2023-05-01"}
			data = pick(g, column, object{"dataset": "bars"}, object{"dataset": "drawn"})
		}
	case g.joint:
		var series []any
		returns := g.returns()
		for _, asset := range assets {
			if !g.chance(g.extreme / 2) { // Otherwise two assets are the same.
				returns = g.returns()
			}
			series = append(series, object{"name": asset, "returns": returns})
		}
		data = object{"series": series, "units": "percent"}
	case g.chance(0.25):
		prices := apitest.Prices(g.returns())[1:]
		for t, price := range prices {
			if !(price <= math.MaxFloat64) {
				prices[t] = math.MaxFloat64
			}
		}
		data["prices"] = prices
	default:
		data = object{"returns": g.returns(), "units": "percent"}
	}
	if data["dataset"] == nil && g.dates != nil {
		data["dates"] = g.dates(g.rows)
	}
	if data["dataset"] == nil && g.chance(0.1) {
		data["regressors"] = object{"x": g.figures(pick(g, "var", "x"))}
	}
	for _, name := range []string{"units", "return_type", "missing", "intraday", "since_last_break",
		"exclude", "regressor_columns", "to"} {
		if g.chance(g.optional / 4) {
			data[name] = g.value(name, schema.Properties[name])
		}
	}
	return data
}

// file is a CSV of returns or prices.
func (g *generator) file() string {
	rows := []string{"date,A0"}
	values := g.returns()
	dates := apitest.Weekdays(g.rows)
	if g.chance(0.5) {
		values = apitest.Prices(values)
	}
	for t, date := range dates {
		rows = append(rows, fmt.Sprint(date, ",", min(values[t], math.MaxFloat64)))
	}
	if g.chance(g.extreme) {
		rows[g.IntN(len(rows))] = pick(g, oddTexts...) + "," + pick(g, oddTexts...)
	}
	return strings.Join(rows, "\n")
}
