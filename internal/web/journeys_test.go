//go:build unix

package web

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/browsertest"
	"github.com/riskd/riskd/internal/testing/proctest"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// TestInABrowser shares one browser, which is slow to start.
func TestInABrowser(t *testing.T) {
	ctx := browsertest.Start(t)
	for _, journey := range []struct {
		name string
		run  func(tab)
	}{
		{"first visit", firstVisit},
		{"awkward files", awkwardFiles},
		{"portfolio", portfolio},
		{"typed amounts", typedAmounts},
		{"kept model", keptModel},
		{"batch fits", batchFits},
		{"unsaved edits", unsavedEdits},
		{"exact amounts", exactAmounts},
		{"backtests", backtests},
		{"refusals", refusals},
		{"menus", menus},
		{"unusual work", unusualWork},
		{"names of files", namesOfFiles},
		{"names of columns", namesOfColumns},
		{"recent zone", recentZone},
		{"long series", longSeries},
		{"every page", everyPage},
	} {
		t.Run(journey.name, func(t *testing.T) { journey.run(visit(ctx, t)) })
	}
	t.Run("jobs", func(t *testing.T) { jobs(visit(ctx, t, "RISKD_WORKERS=1")) })
	t.Run("outcomes of jobs", func(t *testing.T) {
		dir := t.TempDir()
		outcomesOfJobs(visit(ctx, t, "RISKD_DATA_DIR="+dir), dir)
	})
	t.Run("single sign-on", func(t *testing.T) { singleSignOn(ctx, t) })
	t.Run("sign-in", func(t *testing.T) {
		env := []string{"RISKD_DATA_DIR=" + t.TempDir()}
		keys := func(args ...string) string {
			output, err := proctest.Command(t, env, append([]string{"keys"}, args...)...).Output()
			assert.NoError(t, err)
			return strings.TrimSpace(string(output))
		}
		signIn(visit(ctx, t, append(env, "RISKD_AUTH=required")...), keys)
	})
}

// money writes a large amount as the dashboard does.
func money(amount float64) string {
	return strings.ReplaceAll(message.NewPrinter(language.English).Sprintf("%d", int(math.Round(amount))), "-", "−")
}

// plot gives an expression for the chart in the card with this title.
func plot(title string) string {
	return fmt.Sprintf("document.querySelector(%q)", card(title)+" .plot")
}

func firstVisit(p tab) {
	p.click("Simulated example")
	p.shows("main", "Prices", "1,500, daily, 2020-01-06 to", "line 1")
	p.click("Fit and show the VaR")
	want := p.Post("/v1/models/simulated-prices/var", `{"value":1e6}`).Risk().Results[0]
	p.shows(card("Value at risk"), "VaR, 99% 1-day", money(*want.VarAmountExact), money(*want.CvarAmountExact))
	p.settle()

	shell := exec.CommandContext(p.t.Context(), "sh", "-ec", p.text("pre"))
	shell.Dir = "static/examples"
	output, err := shell.Output()
	assert.NoError(p.t, err)
	if !strings.Contains(string(output), `"var_amount":`+apitest.JSON(p.t, want.VarAmount)) ||
		p.Get("/v1/models/simulated-prices").Model().Version != 2 {
		p.t.Errorf("the commands that are shown gave %s", output)
	}

	days := p.Get("/v1/models/simulated-prices/series").Series()
	x, y := p.pointAt(plot("Volatility"), 0.5)
	p.do(chromedp.MouseEvent("mouseMoved", x, y))
	readout := p.text(card("Volatility") + " .readout")
	if !regexp.MustCompile(`^2022-\d\d-\d\d\nVolatility: [\d.]+%$`).MatchString(readout) {
		p.t.Errorf("under the pointer: %q", readout)
	}
	p.run(`%s.focus()`, plot("Volatility"))
	p.do(chromedp.KeyEvent(kb.Home + kb.ArrowRight))
	p.shows(card("Volatility")+" .readout", days.Dates[1], fmt.Sprintf("Volatility: %#.3g%%", days.Volatility[1]))
	p.do(chromedp.KeyEvent("+" + kb.End))
	p.shows(card("Volatility"), "Show all", "2022-")
	p.shows(card("Returns against the VaR"),
		fmt.Sprint(len(days.Risk[0].Breaches), " breaches where 14.99 are expected"))
	p.shows(card("Parameters"), "omega", "nu")

	p.enter("Horizon", 0, "10\r")
	p.shows(card("Value at risk"), "10-day",
		money(*p.Post("/v1/models/simulated-prices/var", `{"value":1e6,"horizon":10}`).Risk().Results[0].VarAmount))
	p.open("#/models/simulated-prices")
	p.shows(card("Versions"), "simulated-prices@1", "simulated-prices@2")
}

func awkwardFiles(p tab) {
	p.drop("empty.csv", "nothing here")
	p.shows("main", "empty.csv was not read", "Read the file another way")

	const script, image = `<script>faults.push(1,1)</script>`, `<img src=x onerror=faults.push(2)>`
	file := `Date,"` + script + `",` + image + "\n"
	assets := apitest.Assets(1, 2, 300)
	for t, date := range apitest.Weekdays(300) {
		file += fmt.Sprintf("%s,%.4f,%.4f\n", date, assets[0].Returns[t], assets[1].Returns[t])
	}
	p.drop("it's <b>.csv", file)
	p.shows("main", "it's <b>.csv", script, image, "Returns")
	p.click("Read the file another way")
	p.enter("Returns are in", 0, "Percent")
	p.click("Read again")
	p.shows("main", "Returns in percent")
	p.click("Fit and show the VaR")
	p.shows(card("A pair over time"), "Correlation of "+script+" and "+image)
	p.shows("pre", `'@it'\''s <b>.csv'`)
	p.click("Build a portfolio")
	p.enter("Name", 0, "book\r")
	p.enter("Amount", 0, "1000\r")
	p.shows(card("Contributions"), script)
	if evaluate[bool](p, `!!document.querySelector("main :is(script, img, b)")`) {
		p.t.Error("a name became markup")
	}
	p.answer(true, func() { p.open("#/models/%3Cscript%3E") })
	p.shows("[role=alert]", "<script>")
	p.open("#/nowhere")
	p.shows("h1", "No such page")
}

// portfolio goes by keyboard, once the model stands.
func portfolio(p tab) {
	p.click("Three simulated assets")
	p.click("Fit and show the VaR")
	p.shows(card("A pair over time"), "stocks and bonds")
	p.settle()
	next := p.Get("/v1/models/simulated-market/forecast").Forecast().Steps[0]
	p.run(`%s.focus()`, plot("Correlations for the next period"))
	p.do(chromedp.KeyEvent(kb.ArrowRight + "\r"))
	p.shows(card("Correlations for the next period"), "stocks and oil",
		fmt.Sprintf("Correlation: %.2f", next.Correlation.At(0, 2)))
	p.shows(card("A pair over time"), "Correlation of stocks and oil")

	p.enter("Build a portfolio", 0, "\r")
	p.enter("Name", 0, "book\r")
	p.enter("Amount", 0, "600000\t\t\t\t-200000\t\t\r")
	p.enter("Add a position", 0, "\rstocks\t5\r")
	p.shows("[role=alert]", "stocks is listed twice")
	p.enter("Asset", 2, "bonds\t300000")
	p.enter("VaR limit", 0, "10000")
	p.enter("Save", 0, "\r")
	p.shows("main", "Version 1")
	const held = `"positions":{"stocks":600000,"bonds":300000}`
	risk := func(members string) contract.Risk {
		return p.Post("/v1/models/simulated-market/var", "{"+members+"}").Risk()
	}
	stored := risk(`"portfolio":"book","contributions":["component"]`)
	p.shows(card("Risk and limit"), money(*risk(held).Results[0].VarAmount),
		fmt.Sprintf("%.1f%%", 100*stored.Limit.Utilization), "Breached")
	p.shows(card("Contributions"), money(*stored.Results[0].Contributions[0].Component.VarAmount))
	p.shows(card("VaR by method"),
		"Historical\t"+money(*risk(held + `,"method":"historical"`).Results[0].VarAmountExact))
	p.enter("Buy", 0, "-250000\r")
	p.shows(card("What if"), money(*risk(`"positions":{"stocks":350000,"bonds":300000}`).Results[0].VarAmount))

	p.enter("Amount", 0, "1")
	p.shows(card("Risk and limit"), "The positions have changed")
	p.answer(true, func() { p.open("#/portfolios") })
	p.shows("main", "book\t1\t2\t900,000")
}

func backtests(p tab) {
	p.open("#/backtests")
	p.shows("main", "A backtest needs data", "None yet")
	p.open("#/")
	p.click("Simulated example")
	p.click("Fit and show the VaR")
	p.click("Backtest this data")
	p.enter("Refit every", 0, "20\r")
	p.control("Open the backtest", 1)
	p.click("Open the backtest")
	id := strings.TrimPrefix(evaluate[string](p, `location.hash`), "#/backtests/")
	latest := p.Get("/v1/backtests/" + id).Backtest(200).Results[1]
	p.shows(card("Traffic light"), fmt.Sprintf("%d breaches in 749", latest.Breaches), "7.49 expected")
	p.until(`document.querySelector(".light.%s")`, latest.TrafficLight.Zone)
	p.shows(card("Tests"), fmt.Sprintf("%.3f", latest.Tests.Kupiec.PValue))
	if _, days := p.download("Download the days"); strings.Count(days, "\n") != 750 {
		p.t.Errorf("the days are %.200s", days)
	}

	p.click("Backtests")
	p.click("Compare side by side")
	p.shows("[role=alert]", "Tick 2")
	p.click("Compare G")
	p.clickNth("Compare G", 1)
	p.click("Compare side by side")
	p.shows(card("Results"), "GJR(1,1,1)", "GARCH(1,1)", "Lowest", fmt.Sprint(latest.Breaches, " (7.49 expected)"))
	p.until("%s", plot("VaR forecasts"))
}

// refusals checks that each is told under the label of its control, and not in the API's spelling.
func refusals(p tab) {
	p.drop("days.csv", "Date,x\n01/02/2020,10\n02/03/2020,11\n03/04/2020,12\n")
	p.shows("[role=alert]", "Dates: ")

	p.click("Simulated example")
	p.enter("Exclude dates", 0, "yesterday\r")
	p.shows("[role=alert]", "Exclude dates: ")
	p.enter("Exclude dates", 0, "\b\r")
	p.click("Backtest this data")
	p.enter("Returns in each fit", 0, "5\r")
	p.shows("[role=alert]", "Returns in each fit: ")

	p.open("#/portfolios/book")
	p.enter("Asset", 0, "BRK.B\t1000\r")
	p.shows("[role=alert]", "Positions, BRK.B: there is no asset")
}

// menus checks what the dashboard makes of the server's catalog.
func menus(p tab) {
	p.click("Simulated example")
	options := func(menu string) string {
		return evaluate[string](p, `[...%s.options].map(option => option.text).join(", ")`, p.control(menu, 0))
	}
	const known = "GARCH, GJR, IGARCH, EWMA, EGARCH, APARCH, TGARCH, FIGARCH, Component GARCH, Two regimes"
	if offered := options("Volatility"); !strings.HasPrefix(offered, known) {
		p.t.Errorf("the variance models are %s", offered)
	}
	p.open("#/backtests")
	assert.Equal(p.t, "the count of methods", strings.Count(options("Method"), ",")+1, len(valueatrisk.Methods()))
	p.enter("Method", 0, "Historical")
	p.until(`document.querySelector("fieldset").disabled`)
}

// unusualWork checks the labels of figures that are not of a long holding over one day, in money.
func unusualWork(p tab) {
	file, price := "Date,oil\n", 10.0
	returns := apitest.Returns(2, 400)
	for t, date := range apitest.Weekdays(400) {
		price += returns[t] / 10
		if t == 200 {
			file += date + ",-1\n"
			continue
		}
		file += fmt.Sprintf("%s,%.4f\n", date, price)
	}
	p.drop("oil.csv", file)
	p.click("Fit and show the VaR")
	p.shows("[role=alert]", "above zero")
	p.enter("Return type", 0, "Price")
	p.click("Fit and show the VaR")
	p.shows(card("Value at risk"), "price units", "one unit")
	p.click("Build a portfolio")
	p.enter("Name", 0, "barrels\r")
	p.enter("Amount", 0, "1000\r")
	p.shows(card("Positions"), "amounts are quantities")
	p.enter("Buy", 0, "-3000\r")
	p.shows(card("What if"), money(*p.Post("/v1/models/oil/var", `{"value":-2000}`).Risk().Results[0].VarAmount))
	p.lookOver("one-series")

	data := `"data":{"units":"percent","returns":` + apitest.JSON(p.t, returns)
	p.Post("/v1/models", `{"name":"x","spec":{"mean":{"regressors":["rate"]}},`+data+`,"regressors":{"rate":`+
		apitest.JSON(p.t, apitest.Returns(3, 400))+`}}}`).Created()
	p.answer(true, func() { p.open("#/models/x") })
	p.enter("rate to come", 0, "2\r")
	p.shows("main", "with rate",
		money(*p.Post("/v1/models/x/var", `{"value":1e6,"regressors":{"rate":[2]}}`).Risk().Results[0].VarAmount))
	p.lookOver("regressor")

	short := p.Await(p.Submit("/v1/backtests",
		`{"window":300,"refit_every":100,"side":"short","horizon":10,"sqrt_time":true,`+data+`}}`))
	p.open("#/backtests")
	p.shows("main", "99% 10-period, Parametric × √10, short")
	p.open("#/backtests/" + short.ID)
	p.shows("main", "10-period return of the short holding")
}

func jobs(p tab) {
	p.open("#/jobs")
	p.shows("main", "No jobs yet")
	long := p.Submit("/v1/backtests", `{"window":1000,"spec":{"volatility":{"type":"aparch"}},"data":{"returns":`+
		apitest.JSON(p.t, apitest.Returns(1, 50_000))+`}}`)
	p.shows("main", "Running")
	p.until(`document.querySelector("progress")?.value > 0`)
	p.click("Cancel")
	p.shows("main", "Canceled")
	assert.Equal(p.t, "the job's status", p.Get("/v1/jobs/"+long.ID).Job().Status, "canceled")
}

// longSeries counts the strokes of a redraw, which must follow the width and not the data.
func longSeries(p tab) {
	returns := apitest.Returns(1, 100_500)
	returns[70_000] = -25
	p.Post("/v1/models", `{"name":"long","spec":{"distribution":"normal"},"data":{"units":"percent","returns":`+
		apitest.JSON(p.t, returns)+`}}`).Created()
	p.open("#/models/long")
	p.shows(card("Volatility"), "the last 100,000 of 100,500")
	p.run(`window.strokes = 0;
		for (const name of ["lineTo", "fillRect"]) {
			const draw = CanvasRenderingContext2D.prototype[name];
			CanvasRenderingContext2D.prototype[name] = function (...args) { strokes++; draw.apply(this, args) };
		}
		%s.focus()`, plot("Returns against the VaR"))
	p.do(chromedp.KeyEvent(kb.Escape))
	if strokes := evaluate[int](p, `strokes`); strokes < 1000 || strokes > 5000 {
		p.t.Errorf("a redraw takes %d strokes", strokes)
	}
	p.shows(card("Returns against the VaR")+" .readout", "Return number: 100,500")
}

func signIn(p tab, keys func(...string) string) {
	p.open("#/models")
	p.shows("h1", "Sign in")
	p.do(chromedp.KeyEvent("riskd_wrong\r"))
	p.shows("[role=alert]", "That is an API key of the wrong length")
	p.enter("API key", 0, keys("create", "<i>viewer</i>")+"\r")
	p.shows("body", "<i>viewer</i> (read)", "No models yet")
	p.click("Start")
	p.click("Simulated example")
	p.shows("[role=alert]", "needs the scope write")

	keys("revoke", "<i>viewer</i>")
	p.open("#/")
	p.shows("[role=alert]", "revoked")
	key := keys("create", "quant", "--scope", "write")
	p.enter("API key", 0, key+"\r")
	p.click("Simulated example")
	p.click("Fit and show the VaR")
	p.shows("pre", "Bearer $KEY")
	exposed := evaluate[string](p, `document.documentElement.outerHTML + location.href + JSON.stringify(localStorage)`)
	if strings.Contains(exposed, key) {
		p.t.Error("the key is outside the tab's own storage")
	}
	if status := evaluate[int](p, `fetch("v1/models", {credentials: "include"}).then(r => r.status)`); status != 401 {
		p.t.Errorf("a call that borrows the sign-in gets %d", status)
	}
	editsOutlastAKey(p, keys, "quant")
	p.do(chromedp.MouseClickXY(p.pointAt(p.control("Sign out", 0), 0.5)),
		chromedp.WaitVisible(chromedp.CSS("input[type=password]")))
}
