package portfolio

import "github.com/riskd/riskd/internal/market"

// Units say what the amounts of positions count. They are empty where nobody has stated them.
type Units string

// The units. These words are stored.
const (
	// Money goes with returns in percent or as fractions.
	Money Units = "money"
	// Quantity, such as barrels, goes with differences of prices.
	Quantity Units = "quantity"
)

// UnitsOn returns what an amount counts when it is multiplied by returns of this type.
func UnitsOn(returns market.ReturnType) Units {
	if returns == market.Difference {
		return Quantity
	}
	return Money
}

// Suit reports whether amounts in these units can be valued on returns of this type. Unstated ones suit any.
func (u Units) Suit(returns market.ReturnType) bool { return u == "" || u == UnitsOn(returns) }
