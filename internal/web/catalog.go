package web

import (
	"encoding/json"
	"fmt"

	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// catalog is what the dashboard's menus are made of. types.d.ts declares the same for the scripts.
type catalog struct {
	// Variances are the variance models that need no data but returns.
	Variances []volatility.Type `json:"variances"`
	Methods   []method          `json:"methods"`
}

// method is a VaR method with the traits that shape a request for it.
type method struct {
	Name       valueatrisk.Method `json:"name"`
	NeedsModel bool               `json:"needsModel"`
	OnePeriod  bool               `json:"onePeriod"`
}

// catalogModule writes the catalog, from the library's tables, as a JavaScript module.
func catalogModule() []byte {
	var c catalog
	for _, variance := range volatility.Types() {
		if variance.Usual().Realized == "" {
			c.Variances = append(c.Variances, variance)
		}
	}
	for _, m := range valueatrisk.Methods() {
		c.Methods = append(c.Methods, method{Name: m, NeedsModel: m.NeedsModel(), OnePeriod: m.OnePeriod()})
	}
	text, _ := json.Marshal(c) // It holds only strings and booleans.
	return fmt.Appendf(nil, "export default %s;\n", text)
}
