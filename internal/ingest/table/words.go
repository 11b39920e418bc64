package table

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/safecsv"
)

const mostNameBytes = 200

func set(words string) map[string]bool {
	members := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		members[word] = true
	}
	return members
}

// hasLower looks a short word up in lower case, without allocating.
func hasLower(among map[string]bool, word string) bool {
	lower := make([]byte, 0, 32)
	for _, c := range word {
		lower = utf8.AppendRune(lower, unicode.ToLower(c))
	}
	return among[string(lower)]
}

// These hold whole cells in lower case.
var (
	gapTokens = set(`. .. ... - -- --- – — ? : na n/a n.a. n.a #n/a #na <na> nan -nan nat null (null) none nil nd n.d.
		#nv #n/d #n/b \n missing k.a. $- €-`)
	infinities = set(`inf +inf -inf infinity +infinity -infinity ∞ -∞`)
	currencies = set(
		`usd eur gbp gbx jpy chf cad aud nzd cny rmb hkd sgd sek nok dkk pln czk huf inr brl mxn zar krw rub try
		kr zł kč ft fr rs 円 元 руб`)
)

// These hold headings as key writes them.
var (
	// A heading with one of dateWords must hold dates. One of periodNames may.
	dateWords   = set(`date dates datum datetime timestamp fecha datadate tradedate caldt дата 日付 日期 날짜`)
	periodNames = set(
		`time times timeperiod opentime period day week month quarter year yyyymm yyyymmdd dt ds ts t epoch unix
		data dato tag zeit monat jahr jour dia`)
	calendarNames = set(`year month day week weekday dayofweek quarter hour minute time`)
	counterNames  = set(`index idx id no nr n t i obs observation rownames x time period day date`)
	tickerNames   = set(
		`ticker tickers symbol symbols sym tic asset instrument security stock isin cusip sedol ric permno
		series seriesid variable name company fund pair`)
	codeNames  = set(`id code key`)
	totalNames = set(
		`total totals grandtotal subtotal sum summe gesamt average avg mean mittelwert median min max minimum maximum
		count std stdev stddev`)
	unitNames = set(`percent pct fraction bp bps points pts shares unit units`)

	returnWords = set(`return returns ret rets logret logreturn logreturns rendite renditen rendement change chg pnl`)
	priceWords  = set(
		`price prices close last px nav level kurs preis prix precio cours settle open high low bid ask mid`)
	percentWords = set(`percent pct percentage prozent`)
	// measureWords head what is seldom an asset.
	measureWords = set(`volume volumen turnover variance dividend dividends splits`)
)

// field is the part that a column plays in an asset's quotes. Later ones make better series.
type field uint8

const (
	notField field = iota
	sideField
	rangeField
	priceField
	closeField
	adjustedField
)

var fields = func() map[string]field {
	all := map[string]field{}
	for f, names := range map[field]string{
		sideField: `volume vol v pxvolume adjvolume volumen umsatz openinterest openint oi dividends dividend dividendamount
			stocksplits capitalgains splitcoefficient change chg changepercent vwap marketcap turnover bid ask`,
		rangeField: `open high low o h l pxopen pxhigh pxlow adjopen adjhigh adjlow openprice highprice lowprice
			eröffnung erster hoch tief ouverture apertura máximo mínimo 始値 高値 安値`,
		priceField: `price last lastprice kurs zuletzt dernier último`,
		closeField: `close c closelast closeprice closingprice pxlast settle settlement schluss schlusskurs ` +
			`clôture cierre 終値`,
		adjustedField: `adjclose adjustedclose adjusted closeadj closeadjusted adjprice adjustedprice adjcloseprice`,
	} {
		for name := range set(names) {
			all[name] = f
		}
	}
	return all
}()

func isGap(cell string) bool {
	if cell == "" || cell == "N/A" {
		return true
	}
	// Bloomberg follows #N/A with a reason.
	return strings.HasPrefix(cell, "#N/A") || (len(cell) <= len("missing") && hasLower(gapTokens, cell))
}

func isError(cell string) bool {
	if cell[0] == '#' {
		return cell == uncomputed || strings.HasPrefix(cell, "###") || strings.ContainsAny(cell[len(cell)-1:], "!?")
	}
	return len(cell) <= len("-infinity") && hasLower(infinities, cell)
}

// cleanName makes a cell into a name: one line of bounded length, in composed Unicode.
func cleanName(cell string) string {
	name := faults.Shorten(shown(cell), mostNameBytes)
	if len(name) > 1 && name[0] == '\'' && safecsv.StartsFormula(name[1:]) {
		name = name[1:]
	}
	parts := strings.FieldsFunc(name, func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) })
	return strings.Clone(norm.NFC.String(strings.Join(parts, " ")))
}

// fold is equal for names that count as the same.
func fold(name string) string {
	return strings.ToLower(cleanName(name))
}

// words splits a heading at everything but letters and digits, in lower case.
func words(heading string) []string {
	return strings.FieldsFunc(fold(heading), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// key is equal for "Adj Close", "adj_close" and "AdjClose".
func key(heading string) string {
	return strings.Join(words(heading), "")
}

func hasWord(heading string, among map[string]bool) bool {
	return slices.ContainsFunc(words(heading), func(word string) bool { return among[word] })
}

func isDateName(heading string) bool {
	return hasWord(heading, dateWords) || periodNames[key(heading)]
}

// splitField finds a field at either end of a heading, as in "AAPL.Adj Close", "Close_AAPL" or "4. close".
func splitField(heading string) (asset string, f field) {
	parts := words(heading)
	if len(parts) > 1 && len(parts[0]) == 1 && allDigits(parts[0]) {
		parts = parts[1:]
	}
	if f := fields[strings.Join(parts, "")]; f != notField {
		return "", f
	}
	for n := min(2, len(parts)-1); n > 0; n-- {
		rest := len(parts) - n
		if name := strings.Join(parts[rest:], ""); len(name) > 2 && fields[name] != notField {
			return strings.Join(parts[:rest], " "), fields[name]
		}
		if name := strings.Join(parts[:n], ""); len(name) > 2 && fields[name] != notField {
			return strings.Join(parts[n:], " "), fields[name]
		}
	}
	return "", notField
}
