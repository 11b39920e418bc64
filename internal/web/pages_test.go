//go:build unix

package web

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/chromedp/chromedp"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

var screenshots = flag.String("screenshots", "", "a folder for a picture of each page at each width")

// everyPage fills a riskd with simulated work, and looks over each page at a laptop's and a phone's width.
func everyPage(p tab) {
	for _, list := range []string{"models", "portfolios", "backtests", "jobs", "batches", "breaches"} {
		p.open("#/" + list)
		p.until(`document.querySelector(".empty:not([hidden])") && !document.querySelector("[role=alert]")`)
	}
	for _, name := range []string{"prices", "market"} {
		file, err := os.ReadFile("static/examples/simulated-" + name + ".csv")
		assert.NoError(p.t, err)
		p.Upload("name=simulated-"+name, string(file)).Want(201)
		p.Post("/v1/models", `{"name":"simulated-`+name+`","data":{"dataset":"simulated-`+name+
			`","to":"2022-12-30"},"spec":{"volatility":{"type":"gjr"}}}`).Created()
	}
	p.Put("/v1/portfolios/book", `{"positions":{"stocks":600000,"bonds":-300000,"oil":150000},
		"asset_classes":{"stocks":"equity","oil":"commodity"},"limit":{"amount":25000}}`).Want(201)
	p.Post("/v1/models/simulated-prices/observations", `{"data":{"dataset":"simulated-prices"}}`).Created()
	var tested []string
	for _, family := range []string{"garch", "gjr"} {
		request := `{"data":{"dataset":"simulated-prices"},"window":500,"refit_every":20,"confidence":[0.975,0.99],
			"spec":{"volatility":{"type":"` + family + `"}}}`
		tested = append(tested, p.Await(p.Submit("/v1/backtests", request)).ID)
	}
	const night = `{"data":{"dataset":"simulated-market"},"paths":1000,"portfolios":["book",
		{"name":"hedge","positions":{"oil":-80000},"limit":{"amount":1000}},{"name":"typo","positions":{"gold":1}}]}`
	batch := p.Await(p.Submit("/v1/batches", night)).ID

	for name, address := range map[string]string{
		"start": "", "models": "models", "model": "models/simulated-prices", "joint": "models/simulated-market",
		"portfolios": "portfolios", "portfolio": "portfolios/book", "backtests": "backtests",
		"backtest":   "backtests/" + tested[1],
		"comparison": "backtests/compare?ids=" + strings.Join(tested, ","), "jobs": "jobs", "batches": "batches",
		"batch": "batches/" + batch, "breaches": "breaches",
	} {
		p.open("#/" + address)
		if name == "start" {
			p.click("Three simulated assets")
		}
		p.until(`document.querySelector("tbody tr")`)
		for _, width := range []int64{375, 1280} {
			p.do(chromedp.EmulateViewport(width, 900))
			p.settle()
			p.lookOver(fmt.Sprint(name, "-", width))
		}
	}

	p.open("#/batches/" + batch)
	p.shows("main", "Incomplete", "typo", `"gold"`, "hedge")
	name, sheet := p.download("COREP")
	exported := p.Get("/v1/batches/" + batch + "/export?format=csv&layout=corep").Body
	if !strings.HasSuffix(name, ".csv") || sheet != string(exported) {
		p.t.Errorf("the download is %s: %.200s", name, sheet)
	}
	p.click("Recompute and compare")
	p.shows("main", "Every figure matches")
	p.open("#/breaches")
	p.shows("main", "Limit breach", "3.93%", "hedge", "VaR breach", "simulated-prices@2")
	foreign := evaluate[[]string](p,
		`performance.getEntriesByType("resource").map(e => e.name).filter(name => !name.startsWith(%q))`, p.URL)
	if len(foreign) > 0 {
		p.t.Errorf("loaded from elsewhere: %q", foreign)
	}
}

// lookOver checks the page for the flaws that any page can have, and saves its picture if that was asked for.
func (p tab) lookOver(name string) {
	flaws := evaluate[[]string](p, `[
		document.documentElement.scrollWidth > innerWidth && "it is wider than the window",
		document.querySelector("[role=alert]")?.innerText,
		document.querySelector("main").innerText.match(/.*(undefined|NaN|null|\[object).*/)?.[0],
		[...document.querySelectorAll("input:not([hidden]), select")]
			.find(e => !e.ariaLabel && !e.labels.length)?.outerHTML,
		[...document.querySelectorAll("canvas")]
			.some(c => !c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(Boolean)) &&
			"a chart is blank",
	].filter(Boolean)`)
	if len(flaws) > 0 {
		p.t.Errorf("%s: %s", name, apitest.JSON(p.t, flaws))
	}
	p.picture(name)
}

// picture saves one of the page, if that was asked for.
func (p tab) picture(name string) {
	if *screenshots != "" {
		picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
		assert.NoError(p.t, err)
		assert.NoError(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600))
	}
}
