package positions

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAmountsInThousandsAreRefusedWhereverThatIsSaid(t *testing.T) {
	const table, refusal = "asset,amount\nA,12\n", "in thousands"
	for _, text := range []string{
		"Holdings (in thousands of USD)", "All amounts in EUR m", "Amounts in $000s", "USD '000", "(thousands)",
		"Bestand in Tsd. EUR", "Angaben in TEUR", "En milliers d'euros", "$ in millions except prices", "単位:千円",
		"Units: thousands", "Exposure (£m)", "Unit,$000",
	} {
		checkOutcomeHas(t, text+"\n"+table, Options{}, refusal)
		checkOutcomeHas(t, table+"\n"+text+"\n", Options{}, refusal)
	}
	for _, unit := range []string{"Tsd. EUR", "USDm", "千円", "kCHF", "x 1000"} {
		checkOutcomeHas(t, "asset,amount ("+unit+")\nA,12\n", Options{}, refusal)
	}
	checkOutcomeHas(t, "asset,amount,unit\nA,12,thousands\n", Options{}, refusal)
	checkOutcomeHas(t, workbook([][]any{{"In thousands"}, {"asset", "amount"}, {"A", 12}}), Options{}, refusal)

	for _, text := range []string{
		"Thousand Oaks Fund", "EUR M&A book", "Insured up to USD 5 million.", "We invest in thousands of firms.",
		"Limit of 5 MEUR", "Net assets: $250 000", "Net assets: 5 USD m",
	} {
		assert.Equal(t, text, outcome(t, text+"\n"+table+"\n"+text+"\n", Options{}), "portfolio: A=12")
	}
	assert.Equal(t, "a sum's own unit", outcome(t, "NAV (USD m),250\n"+table, Options{}), "portfolio: A=12")
}

func TestSizesAndSidesUnderOtherHeadings(t *testing.T) {
	const two = "Ticker,Value\nA,3000\nB,-500\n"
	for _, content := range []string{
		"asset,Value (per share),Shares\nA,100,30\nB,25,-20\n",
		"asset,Position,Base Value\nA,30,3000\nB,-20,-500\n",
		"asset,Position,Market value in CAD\nA,30,3000\nB,-20,-500\n",
		"asset,amount,L/S\nA,3000,L\nB,500,S\n",
		"asset,amount,Position\nA,3000,Long\nB,500,Short\n",
		"asset,Value,FX rate,Type\nA,3000,1.2,Call money\nB,-500,1,Stock\n",
		"asset,Qty,Exposure\nA,-30,3000\nB,-20,-500\n",
		"Actif;Montant\na;3 000,00\nb;-500,00\nTotal général;2 500,00\n",
		two + "Итого,2500\n",
		two + "End of report\n",
		two + "Generated on,2022-11-17\nPage 1 of 1\nRows,2\n",
	} {
		assert.Equal(t, content, outcome(t, content, Options{}), "portfolio: A=3000 B=-500")
	}
}

func TestDoubtfulSizesAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"asset,Amount,Price,Total\nA,30,100,3000\n": "could count shares or money",
		"asset,Position,Avg Cost\nA,30,100\n":       "could count shares or money",
		"asset,Position,Prezzo\nA,30,100\n":         "could count shares or money",
		"asset,Qty,Price (GBp)\nA,30,100\n":         "pence or cents",
		"asset,Qty,Price,FX Rate\nA,30,100,1.2\n":   "in one currency",
		"asset,Qty,Market Value\nA,-30,3000\n":      "the quantity is negative",
		"asset,notional,OptDelta\nA,3000,0.4\n":     "not_priced",
		"asset,notional,Type\nA,3000,Put\n":         "not_priced",
	} {
		checkOutcomeHas(t, content, Options{}, want)
	}
}
