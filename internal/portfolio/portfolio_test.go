package portfolio

import (
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestBothSpellingsAreReportedAlike(t *testing.T) {
	for given, want := range map[Class]Class{
		InterestRate: Debt, Credit: Debt, Debt: Debt, " Fixed-Income": Debt,
		Equity: Equity, "FX": ForeignExchange, Commodity: Commodity,
		"": Other, Other: Other, " Crypto_Assets ": "crypto_assets",
	} {
		assert.Equal(t, string(given), given.Reported(), want)
		assert.Equal(t, string(given)+" twice", given.Reported().Reported(), want)
	}
}

func TestClassesOfCOREPComeFirst(t *testing.T) {
	want := []Class{Debt, Equity, ForeignExchange, Commodity, "art", Other}
	got := slices.SortedFunc(slices.Values([]Class{Other, Commodity, "art", Equity, Debt, "fx"}), Class.Compare)
	if !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
	for i, class := range want {
		assert.Equal(t, "a row for "+string(class), class.HasCOREPRow(), i < 4)
	}
}

func TestLimitDefaults(t *testing.T) {
	assert.Equal(t, "a bare limit", Limit{Amount: 5}.WithDefaults(), Limit{Amount: 5, Confidence: 0.99, Horizon: 1})
	full := Limit{Amount: 5, Confidence: 0.95, Horizon: 10}
	assert.Equal(t, "a full limit", full.WithDefaults(), full)
}
