package contract

import (
	"slices"
	"testing"

	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// Help texts and menus list the tables' rows, and a request is checked against the enums. So a model or method
// that only one of them has would be offered and refused, or accepted and never offered.
func TestTheEnumsAgreeWithTheTablesOfModelsAndMethods(t *testing.T) {
	agree[VolatilityType](t, volatility.Types())
	agree[CovarianceType](t, covariance.Types())
	agree[Method](t, valueatrisk.Methods())
}

func agree[E Enum, Row ~string](t *testing.T, table []Row) {
	t.Helper()
	slices.Sort(table)
	values := E("").values()
	if !slices.EqualFunc(values, table, func(value string, row Row) bool { return value == string(row) }) {
		t.Errorf("%T in openapi.yaml has %q, and the library's table %q", E(""), values, table)
	}
}
