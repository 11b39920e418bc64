package positions

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/testing/assert"
)

// outcome writes a file's portfolios as "name: asset=amount", each with its failure, or else the file's refusal.
func outcome(t *testing.T, content string, options Options) string {
	t.Helper()
	options.Assets = []string{"A", "B", "Total SE", "Nestlé"}
	portfolios, _, err := Read(t.Context(), strings.NewReader(content), options)
	if err != nil {
		return "refused " + err.Error()
	}
	var parts []string
	for _, p := range portfolios {
		parts = append(parts, p.Name+":")
		if p.Failure != nil {
			parts = append(parts, string(p.Failure.Code), p.Failure.Message)
			continue
		}
		for _, position := range p.Positions {
			parts = append(parts, fmt.Sprintf("%s=%v", position.Asset, position.Amount))
		}
	}
	return strings.Join(parts, " ")
}

func checkOutcomeHas(t *testing.T, content string, options Options, want string) {
	t.Helper()
	if got := outcome(t, content, options); !strings.Contains(got, want) {
		t.Errorf("%.200q: got %s, want %s", content, got, want)
	}
}

func TestBrokersLayoutsGiveTheSameAmounts(t *testing.T) {
	const two = "Ticker,Value\nA,3000\nB,-500\n"
	for _, content := range []string{
		"Symbol,Shares,Last Price\nA,30,$100.00\nB,-20,$25.00\n",
		"Symbol,Position (shares),Close\nA,30,100\nB,-20,25\n",
		"Symbol,Position,Price\n,units,USD\nA,30,100\nB,-20,25\n",
		"Symbol,Position,Price\nA,$3000,100\nB,-$500,25\n",
		"Symbol,Position,Qty,Price\nA,3000,30,100\nB,-500,-20,25\n",
		"Symbol,Position,Price,Notional\nA,30,100,3000\nB,-20,25,-500\n",
		"Symbol,Quantity,Price,Mkt Val (Market Value),Cost Basis\nA,30,100,3000,1,\nB,-20,25,-500,2,\n",
		"Ticker,Value\nA,\"3,000\"\nB,-500\n",
		"Ticker,Value\n,in EUR\nA,3000\nB,-500\n",
		"Ticker,Value\ntext,($)\nA,3000\nB,-500\n",
		workbook(
			[][]any{{"Symbol", "Qty", "Price"}, {"A", 1, 99}}, [][]any{{"Symbol", "Value"}, {"A", 3000}, {"B", -500}}),
		two + "Total,2500\n",
		two + "Portfolio total,9999\n",
		two + "Total USD equities,2500.00\n",
		two + ",2500\n",
		"Ticker,Value\nTotal,2500\nA,3000\nSubtotal,3000\nB,-500\nSubtotal,-500\n",
		two + "\nUnaudited\n",
		two + "Values are indicative only, and may change\nSee the terms\n",
		two + "Source: ledger\n",
		two + "\n\"No advice.\nPrices, rates, and values are late,\nand may, at times, be wrong.\"\n",
		"Ticker,Market Value,Multiplier,Duration,DV01,Strike,Delta\nA,3000,50,7,2,,1\nB,-500,1,,,0,100%\n",
		"Ticker,Value,Delta vs prior day\nA,3000,12\nB,-500,3\n",
		"Ticker,Market Value,Delta,Strike,Delta Exposure\nA,70,0.3,90,3000\nB,-500,1,,-500\n",
	} {
		assert.Equal(t, content, outcome(t, content, Options{}), "portfolio: A=3000 B=-500")
	}
}

func TestNoPositionIsTakenForATotalOrANote(t *testing.T) {
	for last, want := range map[string]string{
		"Total SE,7":          "Total SE=7",
		"Total,8":             "Total=8",
		"Total Return Fund,8": "Total Return Fund=8",
		"C":                   "the amount is empty",
		"\nB":                 "the amount is empty",
		"\nC,#N/A":            "is not a number",
		",7":                  "names no asset",
	} {
		checkOutcomeHas(t, "asset,amount\nA,7\n"+last+"\n", Options{}, want)
	}
}

func TestSpellingsOfANameAreOnePortfolio(t *testing.T) {
	content := "book,asset,amount\nZürich 1,A,1\nZÜRICH  1,B,2\nZu\u0308rich 1,Nestle\u0301,3\nＺürich １,A,4\n" +
		"Zurich 1,A,5\nZurich 1 Total,,6\n"
	assert.Equal(t, "books", outcome(t, content, Options{}), "Zürich 1: A=1 B=2 Nestlé=3 A=4 Zurich 1: A=5")

	portfolios := []regulatory.Portfolio{{Name: "Zu\u0308rich"}, {Name: "Bern"}}
	_, err := ReadActual(t.Context(), strings.NewReader("date,ZÜRICH\n2024-01-15,5\n"), table.Options{}, portfolios)
	assert.NoError(t, err)
	assert.Equal(t, "days of P&L", len(portfolios[0].Actual), 1)
}

func TestUsersNameTheColumns(t *testing.T) {
	const shares = "Symbol,Position,Price\nA,30,100\n"
	type named = map[string]string
	for _, c := range []struct {
		content string
		columns named
		want    string
	}{
		{shares, nil, `refused columns: beside "Price", the column "Position" could count shares or money`},
		{shares, named{"quantity": "position"}, "portfolio: A=3000"},
		{shares, named{"amount": "Position"}, "portfolio: A=30"},
		{shares, named{"amount": "Worth"}, `refused columns.amount: there is no column "Worth"; line 1 has "Symbol"`},
		{shares, named{"size": "Position"}, "refused columns.size: is no kind of column"},
		{shares, named{"amount": "Price", "asset": "price"}, `is named for "amount" too`},
		{"Title\nSymbol;Worth\nA;3\n", nil, "refused columns.amount: the header on line 2 has no known heading"},
		{"Who,Code,Worth,Value\nx,A,3,4\n", named{"portfolio": "Who", "asset": "Code", "amount": "Worth"}, "x: A=3"},
		{"account,asset,amount\nx,A,3\ny,B,4\n", named{"portfolio": ""}, "portfolio: A=3 B=4"},
		{"asset,amount_usd,amount_eur\nA,5,4\n", named{"amount": "amount_eur"}, "portfolio: A=4"},
		{"asset,amount\n,$000\nA,5\n", nil, "thousands, millions or percent"},
		{"asset,amount\n,shares\nA,5\n", nil, "a quantity or a weight will not do"},
		{"asset,qty,price,class\nA,5000,98.5,bond\n", nil, "percent of its face value"},
	} {
		checkOutcomeHas(t, c.content, Options{Columns: c.columns}, c.want)
	}
}

func TestWhatIsNotLinearFailsItsPortfolioAlone(t *testing.T) {
	for columns, cell := range map[string]string{
		"notional,Delta":         "0.4",
		"notional,Delta (%)":     "1",
		"market value,delta":     "-1",
		"amount,Strike Price":    "95",
		"amount,BS delta":        "0.4",
		"amount,PutCall":         "P",
		"notional,Multiplier":    "50",
		"notional value,DV01":    "850",
		"notional,Mod. Duration": "7",
		"exposure,Delta":         "#N/A",
	} {
		content := "book,asset," + columns + "\ngood,A,1,\nbad,A,1," + cell + "\n"
		checkOutcomeHas(t, content, Options{}, "good: A=1 bad: not_priced line 3")
	}
}

func TestQuantitiesAreInOneCurrency(t *testing.T) {
	for content, want := range map[string]string{
		"asset,quantity,ccy\nA,1,USD\nB,2,EUR\n":   "does not convert them",
		"asset,quantity,price\nA,1,$5\nB,2,€6\n":   "does not convert them",
		"asset,quantity,ccy\nA,1,USD\nB,2,usd\n":   "portfolio: A=1 B=2",
		"asset,quantity,multiplier\nA,1,1000\nB,2": "not_priced",
	} {
		checkOutcomeHas(t, content, Options{Quantities: true}, want)
	}
}
