//go:build unix

package web

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/chromedp/chromedp"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// returnsFile has 300 days of returns under each heading.
func returnsFile(headings ...string) string {
	assets := apitest.Assets(1, len(headings), 300)
	lines := []string{"Date," + strings.Join(headings, ",")}
	for t, line := range apitest.Weekdays(300) {
		for _, asset := range assets {
			line += fmt.Sprintf(",%.4f%%", asset.Returns[t])
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func namesOfFiles(p tab) {
	files := []string{"BRK.A.csv", "BRK.B.csv", "日経.csv", "доллар.csv", "доллар 2020.csv", "евро 2020.csv", "fx.csv"}
	for i, file := range files {
		p.drop(file, returnsFile(fmt.Sprint("series", i)))
		p.shows("main", "What riskd understood of "+file, "@1")
	}
	p.Get("/v1/datasets/BRK.A@1").Want(200)
	p.Get("/v1/datasets/BRK.B@1").Want(200)

	p.drop("fx.txt", returnsFile("other"))
	p.shows("main", "There is already a dataset named fx")
	assert.Equal(p.t, "datasets before the answer", len(p.Get("/v1/datasets").Datasets().Datasets), len(files))
	p.enter("Another name", 0, "BRK.A\r")
	p.shows("main", "There is already a dataset named BRK.A")
	p.enter("Another name", 0, "mine\r")
	p.shows("main", "mine@1")
	p.drop("fx.csv", returnsFile("newer"))
	p.click("Store as the next version of fx")
	p.shows("main", "fx@2")
}

func namesOfColumns(p tab) {
	p.drop("fx.csv", returnsFile("USD", "JPY", "円"))
	choose := func(ticks ...string) {
		p.open("#/")
		p.drop("fx.csv", returnsFile("USD", "JPY", "円"))
		p.click("Store as the next version")
		for _, column := range ticks {
			box := fmt.Sprintf(`[...document.querySelectorAll(".choice")].find(e => e.innerText === %q)`, column)
			p.run(`%s.control.focus()`, box)
			p.do(chromedp.KeyEvent(" "))
		}
	}
	choose("JPY", "円")
	p.click("Fit and show the VaR")
	p.shows(".heading", "fx-USD@1", "USD in fx@1")
	first := p.Get("/v1/models/fx-USD").Model()
	choose("USD", "JPY")
	p.click("Fit and show the VaR")
	p.shows(".heading", "fx-column-", "@1", "円 in fx@1")

	choose("USD", "円")
	p.enter("Store the model as", 0, "fx-USD\r")
	p.shows("[role=alert]", "fx-USD@1 is a model of USD in fx")
	p.click("Fit and show the VaR")
	p.shows(card("Versions"), "fx-USD@2\tJPY", "fx-USD@1\tUSD")

	p.open("#/models/" + first.ID)
	p.shows("pre", "/v1/models/"+first.ID+"/var")
}

// recentZone compares backtests whose breaches are few, but all in the last 250 days.
func recentZone(p tab) {
	returns := make([]float64, 1250)
	for t := range returns {
		returns[t] = float64(1-t%2*2) * (2 - float64(t)/1000) // Each is milder than those before it.
	}
	for i := range 6 {
		returns[1100+20*i] = -float64(10 + i)
	}
	var ids []string
	for _, window := range []int{200, 250} {
		request := fmt.Sprintf(`{"method":"historical","confidence":[0.99],"window":%d,"data":{"returns":%s}}`,
			window, apitest.JSON(p.t, returns))
		ids = append(ids, p.Await(p.Submit("/v1/backtests", request)).ID)
	}
	p.open("#/backtests/compare?ids=" + strings.Join(ids, ","))
	p.until(`/last 250\s+Yellow\s+6 breaches\s+Yellow\s+6 breaches\s+Zone, whole period\s+Green\s+Green/
		.test(document.body.innerText)`)
	p.open("#/backtests")
	p.shows("main", "Last 250", "Yellow", "Green")
}

func outcomesOfJobs(p tab, dataDir string) {
	file, err := os.ReadFile("static/examples/simulated-market.csv")
	assert.NoError(p.t, err)
	p.Upload("name=market", string(file)).Want(201)
	batch := p.Await(p.Submit("/v1/batches", `{"data":{"dataset":"market"},"paths":1000,"portfolios":[
		{"name":"hedge","positions":{"oil":-80000}},{"name":"typo","positions":{"gold":1}}]}`)).ID
	p.Post("/v1/batches/"+batch+"/verify", nil).Want(200)

	database := assert.Must(store.Open(p.t.Context(), store.Config{DataDir: dataDir}))
	defer database.Close()
	assert.NoError(p.t, database.Transact(p.t.Context(), "alter", func(ctx context.Context, tx *store.Tx) error {
		_, err := tx.SQL.ExecContext(ctx, `UPDATE batch_results
			SET report = CAST(replace(report, '"charge":', '"charge":1') AS BLOB) WHERE portfolio = 'hedge'`)
		return err
	}))
	p.Post("/v1/batches/"+batch+"/verify", nil).Want(200)

	p.open("#/jobs")
	p.shows("tbody tr:nth-child(1) .badge.red", "Differences found")
	p.shows("tbody tr:nth-child(2) .badge.green", "Succeeded")
	p.shows("tbody tr:nth-child(3) .badge.red", "Incomplete")
	p.shows("tbody tr:nth-child(3)", "1 of 2 failed")
}
