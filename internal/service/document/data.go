package document

import (
	"github.com/riskd/riskd/internal/ingest/table"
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

// DatasetListing is the short form of a dataset's document, which is a table.Account.
type DatasetListing struct {
	table.Account
	ColumnCount int `json:"column_count"`
	// NoColumns hides the account's list of them from the JSON.
	NoColumns struct{} `json:"columns,omitzero"`
}
