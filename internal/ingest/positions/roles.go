package positions

import (
	"maps"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// role is what a column holds.
type role int

const (
	portfolioName role = iota
	asset
	amount
	// quantity × price stands for the amount, in a file that has none.
	quantity
	price
	class
	horizon
	side
	currency
	// The roles from here on hold for an entire portfolio.
	netAssets
	varLimit
	reference
	fundRule
	stressFrom
	stressTo
	date
	// roles is their number.
	roles
)

// numberRoles are those whose cells are sums of money or quantities, and dateRoles those whose cells are days.
var (
	numberRoles = []role{amount, quantity, price, netAssets, varLimit}
	dateRoles   = []role{stressFrom, stressTo, date}
)

// headings are by preference, for a file that has several of one role. The first is the role's own name.
var headings = [roles][]string{
	portfolioName: {
		"portfolio", "portfolio name", "portfolio id", "book", "desk", "fund", "fund name", "account",
		"depot", "portefeuille", "cartera", "portafoglio", "carteira",
	},
	asset: {
		"asset", "risk factor", "ticker", "symbol", "instrument", "security",
		"asset name", "asset id", "series", "isin", "ticker symbol", "stock symbol", "symbol cusip", "security name",
		"security id", "instrument name", "instrument id", "financial instrument", "holding ticker", "cusip", "sedol",
		"ric", "wertpapier", "actif", "titre", "activo", "titolo", "ativo",
	},
	amount: slices.Concat([]string{"amount"}, deltaAdjustedHeadings, []string{
		"exposure", "market value", "mv", "position value", "value", "notional",
		"current value", "current market value", "mkt value", "mkt val", "market val", "total value", "holding value",
		"fair value", "ending value", "valuation", "net exposure", "notional value", "notional amount",
		"marktwert", "kurswert", "valorisation", "valor de mercado", "valeur de marché", "controvalore", "wert",
		"valeur",
	}, plainAmountHeadings, []string{"position"}),
	quantity: {
		"quantity", "qty", "units", "shares", "shares held", "units held", "number of shares", "no of shares",
		"share count", "anzahl", "stück", "quantité", "cantidad", "quantità", "quantidade",
	},
	price: {
		"price", "market price", "last price", "current price", "mark price", "close price", "closing price",
		"share price", "unit price", "price per share", "mkt price", "px last", "px", "last", "close", "mark",
		"kurs", "preis", "cours", "prix", "precio", "prezzo", "preço",
	},
	class:      {"class", "asset class", "risk class", "asset type"},
	horizon:    {"liquidity horizon", "lh", "horizon"},
	side:       {"side", "long short", "direction", "l/s", "buy sell", "long or short"},
	currency:   {"currency", "ccy", "currency code", "curr", "cur", "price currency", "quote currency", "währung"},
	netAssets:  {"net assets", "nav", "net asset value"},
	varLimit:   {"var limit"},
	reference:  {"reference portfolio", "benchmark"},
	fundRule:   {"fund rule"},
	stressFrom: {"stress from", "stress start", "stress period from"},
	stressTo:   {"stress to", "stress end", "stress period to"},
	date:       {"date", "as of", "as of date", "position date"},
}

// plainAmountHeadings stand over money, though some files count shares under them.
var plainAmountHeadings = []string{"amount", "betrag", "montant", "importe", "importo"}

// deltaAdjustedHeadings stand over amounts that are an option's equivalent in its underlying asset.
var deltaAdjustedHeadings = []string{
	"delta adjusted exposure", "delta adjusted notional", "delta adjusted amount", "delta exposure", "delta notional",
	"delta equivalent", "cash delta", "dollar delta",
}

// key returns the role's name in Options.Columns.
func (r role) key() string { return strings.ReplaceAll(headings[r][0], " ", "_") }

var columnsPath = fault.PathOf("columns")

// checkColumns refuses an option that names a column for no role, or for two.
func checkColumns(columns map[string]string) error {
	var keys []string
	for role := range roles {
		keys = append(keys, role.key())
	}
	keyOf := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(columns)) {
		at := columnsPath.Member(faults.Clip(key))
		heading := sheet.Fold(columns[key])
		switch {
		case !slices.Contains(keys, key):
			return fault.ErrorAt(fault.InvalidValue, at, "is no kind of column; those are %q", keys)
		case len(columns[key]) > sheet.MaxNameBytes:
			return fault.ErrorAt(fault.LimitExceeded, at, "a heading has at most %d bytes", sheet.MaxNameBytes)
		case heading != "" && keyOf[heading] != "":
			return fault.ErrorAt(fault.InvalidValue, at, "%.40q is named for %q too", columns[key], keyOf[heading])
		}
		keyOf[heading] = key
	}
	if columns[amount.key()] != "" && columns[quantity.key()] != "" {
		return fault.ErrorAt(fault.InvalidValue, columnsPath, "name the amount or the quantity, not both")
	}
	return nil
}

// headingKey is sheet.Key without a unit, as in "Amount (EUR)", "amount_usd" and "Horizon, days".
func headingKey(heading string) string {
	bracket := strings.IndexAny(heading, "([")
	if bracket > 0 {
		heading = heading[:bracket]
	}
	key := sheet.Key(heading)
	for _, unit := range []string{"usd", "eur", "gbp", "chf", "jpy", "days"} {
		key = strings.TrimSuffix(key, unit)
	}
	return key
}

// findHeading returns the position among the keys of the first name that is there, or −1.
func findHeading(keys, names []string) int {
	for _, name := range names {
		at := slices.Index(keys, sheet.Key(name))
		if at >= 0 {
			return at
		}
	}
	return -1
}

// isHeading reports whether a heading is one of some names.
func isHeading(heading string, names ...string) bool {
	return findHeading([]string{headingKey(heading)}, names) >= 0
}

// namesCurrency reports whether a heading says which currency its amounts are in.
func namesCurrency(heading string) bool {
	endsInUnit := sheet.Key(heading) != headingKey(heading) && !strings.ContainsAny(heading, "([")
	hasCode := slices.ContainsFunc(sheet.SplitWords(heading), func(word string) bool {
		return sheet.IsCurrencyCode(word) || word == "base"
	})
	return endsInUnit || hasCode || strings.ContainsAny(heading, "$€£¥")
}
