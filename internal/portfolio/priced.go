package portfolio

import (
	"slices"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// NotPriced is a position whose P&L is not its size times its asset's return, which is all that riskd computes.
// As a warning, it is one for which that is in doubt.
const NotPriced fault.Code = "not_priced"

// OneCurrencyCure is the advice where quantities are held at prices in several currencies.
const OneCurrencyCure = "differences of prices are in the currency of each, and riskd does not convert them. " +
	"Convert the prices to one currency, or hold amounts of money under log or simple returns"

// Quote is what the data say of a held asset's values.
type Quote struct {
	Asset string
	// IsYield says that they are the levels of a yield, a rate or a spread.
	IsYield bool
	// Currency is that of its prices, if its name shows one.
	Currency string
	// IsLow says that they are levels which a yield in percent often has, and a bond's price seldom.
	IsLow bool
}

// QuoteOf describes a series. Its last level is nil if it was given as returns.
func QuoteOf(asset string, lastLevel *float64) Quote {
	const highestUsualYield = 15
	q := Quote{Asset: asset, Currency: market.QuoteCurrency(asset)}
	if lastLevel == nil {
		return q
	}
	q.IsYield = market.IsYield(asset, *lastLevel)
	q.IsLow = *lastLevel < highestUsualYield
	return q
}

// CheckYields refuses, at a field, a holding of a yield as if it were a price.
func CheckYields(field string, held []Quote) error {
	for _, q := range held {
		if q.IsYield {
			return fault.Errorf(NotPriced, field, "%.100q is a yield or a rate, not a price. A bond loses when its "+
				"yield rises, so a notional on it would have the wrong sign and size. Use the instrument's prices or "+
				`returns; if these are prices, add the word "price" to the name of the series`, q.Asset)
		}
	}
	return nil
}

// CheckCurrencies refuses, at a field, quantities of assets whose prices are in several currencies.
// A series that is named by a currency alone is taken to count that currency, as in a central bank's table.
func CheckCurrencies(field string, held []Quote) error {
	var first Quote
	for _, q := range held {
		if first.Currency == "" {
			first = q
		}
		if q.Currency != "" && q.Currency != first.Currency {
			return fault.Errorf(NotPriced, field, "%.100q is quoted in %s and %.100q in %s: %s",
				first.Asset, first.Currency, q.Asset, q.Currency, OneCurrencyCure)
		}
	}
	for _, q := range held {
		if !market.IsCurrency(q.Asset) {
			continue
		}
		for _, other := range held {
			// Prices that name no currency are most often in dollars, so beside USD they are only doubted.
			mayMatch := q.Asset == "USD" && other.Currency == "" && !market.IsCurrency(other.Asset)
			if other.Asset != q.Asset && other.Currency != q.Asset && !mayMatch {
				return fault.Errorf(NotPriced, field, "%q seems to be quoted in %s, and %.100q not: %s. If they "+
					`are in one currency, name the series as a pair that ends in it, such as "EURUSD"`,
					q.Asset, q.Asset, other.Asset, OneCurrencyCure)
			}
		}
	}
	return nil
}

// DoubtYield warns of a position in debt whose series has the level of a yield, though its name does not say so.
func DoubtYield(position Position, q Quote) []fault.Warning {
	if position.Class.Reported() != Debt || !q.IsLow || q.IsYield || position.Amount == 0 {
		return nil
	}
	return []fault.Warning{fault.Warnf(NotPriced, "%.100q is held as debt and was read as a price, but is as low as "+
		"a yield. If it is one, the figures have the wrong sign and size: use the instrument's prices", q.Asset)}
}

// DoubtCurrencies warns of quantities of several assets, if one is named by a currency alone: such a series may be
// the price of that currency, or a price in it. It also warns if one is not in dollars and another does not say.
func DoubtCurrencies(held []Quote) []fault.Warning {
	for _, q := range held {
		isOther := func(other Quote) bool { return other.Asset != q.Asset }
		if market.IsCurrency(q.Asset) && slices.ContainsFunc(held, isOther) {
			return []fault.Warning{fault.Warnf(NotPriced, "the differences of %q were added to those of other assets, "+
				"which is wrong if it is quoted in %s and they are not", q.Asset, q.Asset)}
		}
		unknown := slices.IndexFunc(held, func(other Quote) bool { return other.Currency == "" })
		if q.Currency != "" && q.Currency != "USD" && unknown >= 0 {
			return []fault.Warning{fault.Warnf(NotPriced, "the differences of %.100q are in %s and were added to "+
				"those of %.100q, which is wrong unless those are too", q.Asset, q.Currency, held[unknown].Asset)}
		}
	}
	return nil
}
