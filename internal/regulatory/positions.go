package regulatory

import (
	"errors"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/portfolio"
)

// Positions are written in JSON by column, which halves a batch's request and the time to read it.
type Positions []portfolio.Position

// positionColumns is the JSON of Positions.
type positionColumns struct {
	Assets  []string `json:"asset"`
	Amounts Column   `json:"amount"`
	// Kinds has, for each position, a place in Classes and Horizons, which list each pair of them once.
	Kinds    []int             `json:"kind"`
	Classes  []portfolio.Class `json:"class"`
	Horizons []int             `json:"liquidity_horizon"`
}

// MarshalJSONTo writes the columns, or null for no positions.
func (all Positions) MarshalJSONTo(out *jsontext.Encoder) error {
	if len(all) == 0 {
		return out.WriteToken(jsontext.Null)
	}
	c := positionColumns{
		Assets:  make([]string, len(all)),
		Amounts: make(Column, len(all)),
		Kinds:   make([]int, len(all)),
	}
	type kind struct {
		class   portfolio.Class
		horizon int
	}
	places := make(map[kind]int)
	for i, p := range all {
		place, seen := places[kind{p.Class, p.Horizon}]
		if !seen {
			place = len(places)
			c.Classes = append(c.Classes, p.Class)
			c.Horizons = append(c.Horizons, p.Horizon)
			places[kind{p.Class, p.Horizon}] = place
		}
		c.Assets[i] = p.Asset
		c.Amounts[i] = p.Amount
		c.Kinds[i] = place
	}
	return json.MarshalEncode(out, &c)
}

// UnmarshalJSONFrom reads what MarshalJSONTo wrote.
func (all *Positions) UnmarshalJSONFrom(in *jsontext.Decoder) error {
	var c positionColumns
	if err := json.UnmarshalDecode(in, &c); err != nil {
		return err
	}
	isUnlisted := func(kind int) bool { return kind < 0 || kind >= len(c.Classes) }
	if len(c.Amounts) != len(c.Assets) || len(c.Kinds) != len(c.Assets) || len(c.Horizons) != len(c.Classes) ||
		slices.ContainsFunc(c.Kinds, isUnlisted) {
		return errors.New("the columns of the positions do not match")
	}
	*all = slices.Grow(Positions(nil), len(c.Assets))
	for i, kind := range c.Kinds {
		*all = append(*all, portfolio.Position{
			Asset:   c.Assets[i],
			Amount:  c.Amounts[i],
			Class:   c.Classes[kind],
			Horizon: c.Horizons[kind],
		})
	}
	return nil
}
