package document

import (
	"github.com/riskd/riskd/internal/market/returns"
)

// Data is clean returns within the input of a job.
type Data struct {
	Account returns.Account `json:"account"`
	Values  []byte          `json:"values"`
}

// DataOf encodes a panel.
func DataOf(panel *returns.Panel) Data { return Data{Account: panel.Account(), Values: panel.Encode()} }

// Panel decodes it.
func (d Data) Panel() (*returns.Panel, error) { return returns.Decode(d.Values, d.Account) }
