// Package market holds the words in which every layer speaks of market data. The packages below it make
// clean returns of prices (returns) and know the rhythm of dates (calendar).
//
// They may import the models of pkg, and what those import.
package market

// Holds says what the values of a series are.
type Holds string

// What a series can hold. These words are stored.
const (
	Prices  Holds = "prices"
	Returns Holds = "returns"
)

// Units are those of returns. They are empty where nobody has stated them.
type Units string

// The units. These words are stored.
const (
	// Percent writes a rise of a hundredth as 1.
	Percent Units = "percent"
	// Fraction writes it as 0.01.
	Fraction Units = "fraction"
	// Absolute is in the price's own units, and goes with Difference.
	Absolute Units = "absolute"
)

// Scale returns the factor that turns a fraction, or a difference, into these units.
func (u Units) Scale() float64 {
	if u == Percent {
		return 100
	}
	return 1
}

// ReturnType says how a return follows from two prices.
type ReturnType string

// The types of return, from the price p to the price q. These words are stored.
const (
	// Log is ln(q/p). Such returns add over time.
	Log ReturnType = "log"
	// Simple is (q − p)/p. Such returns compound.
	Simple ReturnType = "simple"
	// Difference is q − p, for a price that can be 0 or below. Such returns add.
	Difference ReturnType = "difference"
)
