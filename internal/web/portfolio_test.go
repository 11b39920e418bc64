//go:build unix

package web

import (
	"fmt"
	"math"
	"strings"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// marketDays is the length of the prices that uploadMarket stores.
const marketDays = 700

// uploadMarket stores the dataset "market", with the prices of oil, gas and gold.
func (p tab) uploadMarket() {
	var prices [][]float64
	for _, asset := range apitest.Assets(1, 3, marketDays) {
		prices = append(prices, apitest.Prices(asset.Returns))
	}
	var file strings.Builder
	file.WriteString("Date,oil,gas,gold\n")
	for t, date := range apitest.Weekdays(marketDays) {
		fmt.Fprintf(&file, "%s,%.4f,%.4f,%.4f\n", date, prices[0][t], prices[1][t], prices[2][t])
	}
	p.Upload("name=market", file.String()).Want(201)
}

// fitMarket fits a model to that dataset. The members, each led by a comma, go in the request's data.
func (p tab) fitMarket(name, members string) contract.Model {
	return p.Post("/v1/models", fmt.Sprintf(`{"name":%q,"data":{"dataset":"market"%s}}`, name, members)).Created()
}

// storedBook returns the latest version of the portfolio "book".
func (p tab) storedBook() contract.Portfolio { return p.Get("/v1/portfolios/book").Portfolio(200) }

// wantPositions checks the positions of that version.
func (p tab) wantPositions(want string) {
	p.t.Helper()
	assert.Equal(p.t, "the stored positions", apitest.JSON(p.t, p.storedBook().Positions), want)
}

func (p tab) valueOf(field string, n int) string {
	p.t.Helper()
	return evaluate[string](p, `%s.value`, p.control(field, n))
}

func typedAmounts(p tab) {
	p.uploadMarket()
	p.fitMarket("m", "")
	p.Put("/v1/portfolios/book", `{"positions":{"gas":-123456789012.25,"gold":2,"oil":3},"model":"m",
		"asset_classes":{"gas":"weather","gold":"debt"}}`).Want(201)
	p.open("#/portfolios/book")
	assert.Equal(p.t, "a stored amount", p.valueOf("Amount", 0), "−123,456,789,012.25")
	if evaluate[bool](p, `(e => e.scrollWidth > e.clientWidth)(%s)`, p.control("Amount", 0)) {
		p.t.Error("the field cuts its amount")
	}

	for text, want := range map[string]string{
		"1m": "= 1,000,000", "250k": "= 250,000", "1.1 M": "= 1,100,000", "-2bn": "= −2,000,000,000",
		"(500,000)": "= −500,000", "–500000": "= −500,000", "1 500.5": "= 1,500.5", "1'000": "= 1,000",
		"1e6": "= 1,000,000", ".5": "= 0.5", "−500,000": "", "1.125": "",
		"1,5": "Commas are for thousands", "0,500": "Commas are for thousands", "1.000,50": "Commas are for thousands",
		"250.000": "Write 250,000 or 250", "1.2.3": "Not a number", "5%": "Not a number", "1x": "Not a number",
		"(-5)": "Not a number", "--5": "Not a number", "5-": "Not a number", "k": "Not a number", "1 2": "Not a number",
		"0x10": "Not a number", "1e999": "Not a number", "1e": "Not a number",
	} {
		p.enter("Amount", 0, text)
		assert.Equal(p.t, "the reading of "+text, p.text("td .reading"), want)
	}
	p.enter("Amount", 0, "1,5")
	p.click("Save")
	p.enter("Amount", 0, "(1.5m)")
	p.enter("Horizon", 0, "1,5")
	p.click("Save")
	assert.Equal(p.t, "the version after refused text", p.storedBook().Version, 1)

	p.enter("Horizon", 0, "1")
	p.enter("VaR limit", 0, "250k")
	p.enter("Amount", 1, "−500,000")
	x, y := p.pointAt(p.control("Amount", 1), 0.5)
	p.do(chromedp.MouseEvent("mouseWheel", x, y, func(event *input.DispatchMouseEventParams) {
		event.DeltaX, event.DeltaY = 1, -120 // A zero is not sent, and Chromium wants both.
	}))
	p.click("Save")
	p.wantPositions(`{"gas":-1500000,"gold":-500000,"oil":3}`)
	assert.Equal(p.t, "the limit", p.storedBook().Limit.Amount, 250_000)
	assert.Equal(p.t, "the classes", apitest.JSON(p.t, p.storedBook().AssetClasses),
		`{"gas":"weather","gold":"debt","oil":"other"}`)
	p.enter("Buy", 0, "1.5m")
	p.shows(card("What if"), "= 1,500,000")
	p.lookOver("typed")

	x, y = p.pointAt(p.control("Remove", 0), 0.5)
	p.do(chromedp.MouseClickXY(x, y), chromedp.MouseClickXY(x, y, chromedp.ClickCount(2)))
	p.click("Save")
	p.wantPositions(`{"gold":-500000,"oil":3}`)
}

func keptModel(p tab) {
	p.uploadMarket()
	const barrels = `,"columns":["oil"],"return_type":"difference"`
	first := p.fitMarket("oil", barrels+`,"to":"`+apitest.Weekdays(marketDays)[marketDays-5]+`"`)
	p.open("#/portfolios")
	p.enter("Name", 0, "Oil / London?\r")
	p.enter("Amount", 0, "10k")
	p.enter("Confidence", 0, "97.5")
	p.enter("Horizon", 0, "2")
	p.click("Save")
	p.shows(card("Risk and limit"), "97.5% 2-day")
	p.open("#/portfolios")
	p.click("Oil / London?")
	p.shows(card("Risk and limit"), "97.5% 2-day", "no limit")

	p.Put("/v1/portfolios/book", `{"positions":{"oil":10000},"model":"oil","limit":{"amount":100}}`).Want(201)
	amountOn := func(model string) string {
		return money(*p.Post("/v1/models/"+model+"/var", `{"value":10000}`).Risk().Results[0].VarAmount)
	}
	p.open("#/portfolios/book")
	p.shows(card("Risk and limit"), amountOn(first.ID), "Breached", "The model is older than the data")
	p.Post("/v1/models/oil/observations", `{"data":{"dataset":"market"}}`).Created()

	// A later model reads the same positions as money, whether it has another name or the same.
	p.fitMarket("logs", `,"columns":["oil"]`)
	p.fitMarket("oil", `,"columns":["oil"]`)
	p.open("#/portfolios/book")
	p.shows("main", amountOn("oil@2"), "Breached", "has other units")
	p.enter("Model", 1, "logs")
	p.shows(card("Risk and limit"), "would read them as money")
	p.click("Save")
	p.shows(card("Positions"), "would read them as money")
	p.enter("Units", 0, "Money")
	p.enter("VaR limit", 0, "1m")
	p.click("Save")
	assert.Equal(p.t, "the kept model", p.storedBook().Model, "logs")

	p.open("#/breaches")
	p.shows("main", "Limit breach", amountOn("oil@2"))
	p.click("book@1")
	p.shows("main", "This is an earlier version", "oil@2", amountOn("oil@2"), "Breached")
	p.lookOver("breached")
}

func batchFits(p tab) {
	p.uploadMarket()
	p.Put("/v1/portfolios/book", `{"positions":{"oil":1e6},"limit":{"amount":1000}}`).Want(201)
	p.Await(p.Submit("/v1/batches", `{"data":{"dataset":"market"},"paths":1000,"portfolios":["book"]}`))
	days := apitest.Weekdays(marketDays)
	p.open("#/portfolios/book")
	p.shows("main", "shown under that of the latest batch")
	p.shows(card("Risk and limit"), "as of "+days[marketDays-1], "Breached")

	p.fitMarket("fresh", "")
	p.fitMarket("stale", `,"to":"`+days[400]+`"`)
	p.open("#/portfolios/book")
	p.shows(card("Risk and limit"), "fresh@1, as of "+days[marketDays-1])
}

func unsavedEdits(p tab) {
	p.uploadMarket()
	p.fitMarket("m", "")
	p.Put("/v1/portfolios/book", `{"positions":{"oil":1000},"model":"m"}`).Want(201)
	p.open("#/portfolios")
	p.click("book")
	p.enter("Amount", 0, "2k")
	for _, leave := range []func(){
		func() { p.click("Jobs") },
		func() { p.run(`history.back()`) },
		func() { p.run(`setTimeout(() => location.reload())`) },
	} {
		p.answer(false, leave)
		p.until(`location.hash === "#/portfolios/book"`)
		p.settle()
		assert.Equal(p.t, "the kept edit", p.valueOf("Amount", 0), "2k")
	}
	p.answer(true, func() { p.run(`history.back()`) })
	p.shows("h1", "Portfolios")

	p.click("book")
	p.enter("Asset", 0, "oyl")
	p.click("Save")
	p.shows("[role=alert]", "Positions, oyl")
	p.enter("Asset", 0, "oil\t3k")
	p.Put("/v1/portfolios/book", `{"positions":{"oil":1000,"gas":77},"model":"m"}`).Want(201)
	p.click("Save")
	p.shows("[role=alert]", "Not stored: version 2", "Position in gas\t77")
	p.wantPositions(`{"gas":77,"oil":1000}`)
	p.picture("conflict")
	p.click("Store mine")
	p.wantPositions(`{"oil":3000}`)

	// The answer to this Save waits for the next edit.
	p.run(`const send = fetch;
		const edited = new Promise(done => window.release = done);
		window.fetch = async (...call) => (await Promise.all([send(...call), edited]))[0]`)
	p.enter("Amount", 0, "4k")
	p.enter("Save", 0, "\r")
	p.enter("Amount", 0, "5k")
	p.run(`release()`)
	p.settle()
	p.wantPositions(`{"oil":4000}`)
	p.shows(".heading", "Changed, and not stored")
	p.click("Save")
	p.shows(".heading", "Version 5")
}

// editsOutlastAKey goes on from a page that is signed in with the key of this name.
func editsOutlastAKey(p tab, keys func(...string) string, name string) {
	p.open("#/portfolios/book")
	p.enter("Amount", 0, "7k")
	keys("revoke", name)
	p.click("Save")
	p.shows("main", "revoked", "unsaved edits are kept")
	p.enter("API key", 0, keys("create", "next", "--scope", "write")+"\r")
	p.shows(".heading", "Changed, and not stored")
	assert.Equal(p.t, "the kept edit", p.valueOf("Amount", 0), "7k")
	p.click("Save")
	p.shows(".heading", "Version 1")
}

func exactAmounts(p tab) {
	p.uploadMarket()
	p.fitMarket("oil", `,"columns":["oil"]`)
	p.open("#/models/oil")
	p.enter("Holding", 0, "-1m")
	p.enter("Horizon", 0, "10\r")
	short := p.Post("/v1/models/oil/var", `{"value":-1e6,"horizon":10}`).Risk().Results[0]
	p.shows(card("Value at risk")+" .figure", money(1e6*math.Expm1(short.Var/100)))
	p.shows(card("Value at risk"), money(*short.VarAmount)+" if linear")

	p.fitMarket("all", "")
	p.Put("/v1/portfolios/book", `{"positions":{"oil":-1e6,"gas":5e5},"model":"all",
		"limit":{"amount":100000,"horizon":10}}`).Want(201)
	p.open("#/portfolios/book")
	figures := func(title string) []string {
		p.settle()
		return evaluate[[]string](p, `[...document.querySelectorAll(%q)].map(e => e.innerText)`, card(title)+" .figure")
	}
	exactOf := func(positions string) contract.RiskResult {
		request := `{"horizon":10,"exact_revaluation":true,"positions":{` + positions + `}}`
		return p.Post("/v1/models/all/var", request).Risk().Results[0]
	}
	before, after := exactOf(`"oil":-1e6,"gas":5e5`), exactOf(`"oil":-1e6,"gas":5e5,"gold":2e5`)
	assert.Equal(p.t, "the VaR", figures("Risk and limit")[0], money(*before.VarAmount))
	p.enter("Asset", 2, "gold")
	p.enter("Buy", 0, "200k\r")
	p.shows(card("What if"), money(*after.CvarAmount), money(*after.CvarAmount-*before.CvarAmount))
	tried := figures("What if")
	p.lookOver("what-if")
	p.enter("Add a position", 0, "\rgold\t200k\r")
	assert.Equal(p.t, "the figures once it is entered", fmt.Sprint(figures("Risk and limit")), fmt.Sprint(tried))
	p.enter("Horizon", 0, "1\r")
	p.shows(card("Risk and limit"), "* Linear in log returns")

	// A flat portfolio can try its first trade, and any can try to close.
	for range 2 {
		p.click("Remove")
	}
	p.enter("Amount", 0, "0\r")
	p.enter("Buy", 0, "1m\r")
	p.shows(card("What if"), "VaR after")
	p.enter("Asset", 0, "oil\t1m\r")
	p.settle()
	p.enter("Buy", 0, "-1m\r")
	p.shows(card("What if"), "VaR after\n0\n")
}
