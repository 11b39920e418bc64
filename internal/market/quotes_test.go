package market

import (
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestYieldsAreToldFromPrices(t *testing.T) {
	const yields = "USD_10Y|EUR_1Y|BC_3MONTH|BC_30YEARDISPLAY|10 Yr|1.5 Mo|3M|US10Y|DGS10|T10Y2Y|^TNX Close|" +
		"USGG10YR Index|Bund yield|EURIBOR3M|SOFR|EUR swap 5Y|Policy rate|Rate (%)|10-Year Treasury|Gilt 2y|" +
		"Umlaufrendite|US10YT=RR|GS10|IRLTLT01DEM156N|国債利回り"
	for name := range strings.SplitSeq(yields, "|") {
		assert.Equal(t, name, IsYield(name, 3.2), true)
		assert.Equal(t, name+" at 98", IsYield(name, 98), false)
	}
	const prices = "|EURUSD|FX rate|rates|bonds|High Yield|Dividend Yield ETF|Copper 3M|EURUSD_3M|Govt 1-3Y|" +
		"USD_10Y price|SOFR future|USD|OIS|T|crack spread|S1|Close"
	for name := range strings.SplitSeq(prices, "|") {
		assert.Equal(t, name, IsYield(name, 3.2), false)
	}
	assert.Equal(t, "a spread in basis points", IsYield("Italy CDS", 180), true)
}

func TestCurrenciesInNames(t *testing.T) {
	for name, want := range map[string]string{
		"EURJPY": "JPY", "eur/usd": "USD", "GBPUSD=X": "USD", "BTC-USD": "USD", "DAX (EUR)": "EUR", "XAUUSD": "USD",
		"EUR": "", "EUR_10Y": "", "POETRY": "", "Brent": "",
	} {
		assert.Equal(t, name, QuoteCurrency(name), want)
	}
}
