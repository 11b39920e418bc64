package table

import (
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// Entire headings, as key writes them.
var (
	// calendarKeys head a part of the date.
	calendarKeys = sheet.NewWords(`year month day week weekday dayofweek quarter hour minute time`)
	// counterKeys may head the numbers of the rows.
	counterKeys = sheet.NewWords(`index idx id no nr n t i obs observation rownames x time period day date`)
	// tickerKeys head the names of the series in a long table, and codeKeys may.
	tickerKeys = sheet.NewWords(`ticker tickers symbol symbols sym tic asset instrument security stock isin cusip sedol
		ric permno series seriesid variable name company fund pair`)
	codeKeys = sheet.NewWords(`id code key`)
	// totalKeys start a row that sums up the others.
	totalKeys = sheet.NewWords(`total totals grandtotal subtotal sum summe gesamt average avg mean mittelwert median
		min max minimum maximum count std stdev stddev`)
	// metadataKeys start a row that describes each series.
	metadataKeys = sheet.NewWords(`unit units einheit unité unidad unitmultiplier multiplier dimension decimals
		dezimalstellen currency währung devise frequency frequenz source quelle fuente category kategorie comment
		kommentar notes lastupdate lastupdated lastupdatedate updated standvom publicationdate`)
	// unitKeys stand in a row of units.
	unitKeys = sheet.NewWords(`percent pct fraction bp bps points pts shares unit units`)
)

// Words within headings.
var (
	returnWords = sheet.NewWords(`return returns ret rets logret logreturn logreturns rendite renditen rendement
		change chg pnl`)
	priceWords = sheet.NewWords(`price prices close last px nav level kurs preis prix precio cours settle
		open high low bid ask mid`)
	percentWords = sheet.NewWords(`percent pct percentage prozent`)
	// measureWords head what is seldom an asset.
	measureWords = sheet.NewWords(`volume volumen wolumen volumi volym objem hacim объем объём 出来高 成交量 거래량
		turnover variance dividend dividends splits`)
)

// key is sheet.Key for a cell that may not be a clean name yet.
func key(cell string) string { return sheet.Key(sheet.CleanName(cell)) }

// quoteField is the part that a column plays in an asset's quotes. Later ones make better series.
type quoteField uint8

const (
	noField quoteField = iota
	// sideField is no price of a trade, but a volume, a dividend or the like.
	sideField
	// rangeField is an open, a high or a low.
	rangeField
	priceField
	closeField
	adjustedField
)

// quoteFields leads from the key of a heading to its field.
var quoteFields = func() map[string]quoteField {
	all := map[string]quoteField{}
	for field, keys := range map[quoteField]string{
		sideField: `volume vol v pxvolume adjvolume volumen umsatz openinterest openint oi dividends dividend
			dividendamount stocksplits capitalgains splitcoefficient change chg changepercent vwap marketcap turnover
			bid ask`,
		rangeField: `open high low o h l pxopen pxhigh pxlow adjopen adjhigh adjlow openprice highprice lowprice
			eröffnung erster hoch tief ouverture apertura máximo mínimo 始値 高値 安値`,
		priceField: `price last lastprice kurs zuletzt dernier último`,
		closeField: `close c closelast closeprice closingprice pxlast settle settlement schluss schlusskurs
			clôture cierre 終値`,
		adjustedField: `adjclose adjustedclose adjusted closeadj closeadjusted adjprice adjustedprice adjcloseprice`,
	} {
		for k := range sheet.NewWords(keys) {
			all[k] = field
		}
	}
	return all
}()

// splitField finds a field at either end of a label, as in "AAPL.Adj Close", "Close_AAPL" or "4. close".
func splitField(label string) (asset string, field quoteField) {
	words := sheet.SplitWords(label)
	if len(words) > 1 && len(words[0]) == 1 && sheet.AllDigits(words[0]) {
		words = words[1:]
	}
	if field, ok := quoteFields[strings.Join(words, "")]; ok {
		return "", field
	}
	for n := min(2, len(words)-1); n > 0; n-- {
		rest := len(words) - n
		if field, ok := fieldBesideAsset(words[rest:]); ok {
			return strings.Join(words[:rest], " "), field
		}
		if field, ok := fieldBesideAsset(words[:n]); ok {
			return strings.Join(words[n:], " "), field
		}
	}
	return "", noField
}

// fieldBesideAsset looks up some words of a label. One or two letters are more likely part of the asset's name.
func fieldBesideAsset(words []string) (quoteField, bool) {
	k := strings.Join(words, "")
	field, ok := quoteFields[k]
	return field, ok && len(k) > 2
}
