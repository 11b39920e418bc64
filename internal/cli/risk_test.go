package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestVaRShowsTheAmountsOfThePricesAndMarksLinearOnes(t *testing.T) {
	_, reply, _ := run(t, "", "var", prices, "--value", "-1e6", "--json")
	var risk contract.Risk
	assert.NoError(t, json.Unmarshal([]byte(reply), &risk))
	result := risk.Results[0]
	_, short, _ := run(t, "", "var", prices, "--value", "-1e6")
	wantPhrases(t, short, " "+grouped(1e6*math.Expm1(result.Var/100), 0), "~"+grouped(*result.CvarAmount, 0),
		"Linear in log returns")

	_, long, _ := run(t, "", "var", prices, "--value", "1e6")
	assert.Equal(t, "a long holding has a linear amount", strings.Contains(long, "~"), false)
}
