package market

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A series is only a name and numbers. These are the words in names that show what the numbers quote.
var (
	// rateNames matches a name that says it is a yield, an interest rate or a credit spread: in words, by
	// a benchmark's name, or by its code at FRED, Yahoo or Bloomberg.
	rateNames = regexp.MustCompile(`\b(yields?|yld|ytm|ytw|cmt|ois|irs|oas|cds|zins|zinssatz|taux|fed ?funds|` +
		`\w*rendite|tasso|tipo de inter|tasa de inter|rentowno|[a-z]{2}\d+[ym]t rr|gs\d+m?|gt\d+ govt|irltlt01\w+|` +
		`ir3tib01\w+|mortgage\d+us|sveny\d+|sr \d+[ym]|` +
		`(interest|swap|zero|par|policy|bank|repo|deposit|prime|bill|discount|overnight|mortgage) ?rates?|` +
		`(credit|swap|z) ?spreads?|\w*(libor|euribor|tibor|hibor|stibor|nibor|wibor|pribor)\w*|` +
		`(sofr|sonia|estr|ester|eonia|saron|tonar?|corra|effr)(\d+[dwmy])?|` +
		`(dgs|dtb|dfii|dswp)\d+(mo|wk|yr)?|dff|dprime|tb\dms|t\d+y(\d+[ym]|ie|ff)|usgg\d+(yr|m)|gdbr\d+|gukg\d+)\b`)
	// shareTickers are also words for rates. Standing alone, they are taken for the shares.
	shareTickers = []string{"cds", "oas", "ois", "irs", "cmt", "yld"}
	// yieldMarks are Yahoo's codes, and words of scripts that rateNames cannot part.
	yieldMarks = []string{"^tnx", "^irx", "^fvx", "^tyx", "利回り", "金利", "利率", "금리", "доходность"}
	// curvePoints matches a name that is a tenor, with nothing beside it but a curve's name.
	curvePoints = regexp.MustCompile(`^(` + curveWord + ` ?)*(\d{1,2}|\d 5) ?` +
		`(w|wk|weeks?|m|mo|months?|y|yrs?|years?)( ?` + curveWord + `| display|display)*$`)
	// priceNames matches a name of something that is bought, though it may be named after a yield.
	priceNames = regexp.MustCompile(`\b(prices?|px|nav|etf|ucits|fund|trust|futures?|fut|total return|tr|` +
		`(high|dividend|enhanced|shareholder) ?yield|` +
		`(usd|eur|gbp|jpy|chf|cad|aud|nzd) ?(usd|eur|gbp|jpy|chf|cad|aud|nzd))\b`)
	basisPoints = regexp.MustCompile(`\b(bps?|basis points|cds|oas|spreads?)\b`)
)

const curveWord = `(usd|eur|gbp|jpy|chf|cad|aud|nzd|sek|nok|dkk|pln|cny|us|uk|gb|de|fr|it|es|jp|ch|ca|au|eu|euro|` +
	`germany|france|italy|spain|japan|bc|ust|tsy|treasury|treasuries|t|bill|note|bond|bund|gilt|jgb|oat|btp|gov|govt|` +
	`government|swap|zero|par|spot|rates?|curve|close|last|pct|percent)`

// IsYield reports whether a series of levels quotes a yield, an interest rate or a spread, and no price. Its
// name must say so, and its last level must be one that a rate can have: a bond at 98 is a price under any name.
func IsYield(name string, lastLevel float64) bool {
	const highestRate, highestOnCurve = 60, 25 // In percent.
	lower := strings.ToLower(name)
	words := strings.Join(splitName(lower), " ")
	if lastLevel >= highestRate && !basisPoints.MatchString(words) {
		return false
	}
	isMarked := slices.ContainsFunc(yieldMarks, func(mark string) bool { return strings.Contains(lower, mark) })
	switch {
	case priceNames.MatchString(words), slices.Contains(shareTickers, words):
		return false
	case rateNames.MatchString(words) || isMarked || strings.Contains(words, "rate") && strings.Contains(name, "%"):
		return true
	}
	return lastLevel < highestOnCurve && curvePoints.MatchString(words)
}

// quoteCurrencies are those that are known in names. Many other codes of ISO 4217 are tickers too.
var quoteCurrencies = strings.Fields(`USD EUR GBP JPY CHF CAD AUD NZD CNY CNH HKD SGD SEK NOK DKK PLN CZK HUF INR BRL
	MXN ZAR KRW TRY`)

// IsCurrency reports whether a name is the code of a much traded currency.
func IsCurrency(name string) bool { return slices.Contains(quoteCurrencies, name) }

// QuoteCurrency returns the currency of a series' prices if its name shows one, as EURJPY, BTC-USD and
// "DAX (EUR)" do, and else "".
func QuoteCurrency(name string) string {
	const codeLength = 3
	words := splitName(strings.ToUpper(name))
	for i, word := range slices.Backward(words) {
		if i > 0 && IsCurrency(word) && (i == len(words)-1 || IsCurrency(words[i-1])) {
			return word
		}
		if len(word) != 2*codeLength {
			continue
		}
		base, quote := word[:codeLength], word[codeLength:]
		if IsCurrency(quote) && (IsCurrency(base) || slices.Contains([]string{"XAU", "XAG", "BTC", "ETH"}, base)) {
			return quote
		}
	}
	return ""
}

// splitName cuts a name at everything but letters and digits.
func splitName(name string) []string {
	return strings.FieldsFunc(name, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}
