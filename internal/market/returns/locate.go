package returns

import (
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// origin says where in a request the last len(rows) returns of a series came from. It is the zero value
// for a series that was read from the store.
type origin struct {
	path  fault.Path
	holds market.Holds
	rows  []int
}

// Locate is that of the series whose clean returns a refusal names, or else that of the first.
func (p *Panel) Locate(err error) error {
	_, rest, found := faults.Under(err, seriesPath)
	if found && len(rest) >= 2 && rest[0].IsEntry && rest[1].Name == "returns" {
		i := rest[0].Index
		if i < len(p.Series) && p.Series[i].origin.path != nil {
			return p.Series[i].Locate(faults.Move(err, seriesPath.Entry(i).Member("returns"), returnsPath))
		}
	}
	return p.Series[0].Locate(err)
}

// Locate lays a refusal of the clean returns or regressors on the field and position that the request gave.
// It returns any other error as it is.
func (s *Series) Locate(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || s.origin.path == nil {
		return err
	}
	list := refusal.Path()
	position := -1
	if n := len(list); n > 0 && list[n-1].IsEntry {
		position = list[n-1].Index
		list = list[:n-1]
	}
	message := refusal.Message
	regressor, isRegressor := list.CutPrefix(regressorsPath)
	switch {
	case slices.Equal(list, returnsPath):
		list = s.origin.path
		if s.origin.holds == market.Prices {
			message = "as returns: " + message
		}
	case !isRegressor || len(regressor) == 0:
		return err
	}
	// Returns that came before these rows, from an earlier request, have no position in this one.
	place := position - (len(s.Returns) - len(s.origin.rows))
	if position >= 0 && place >= 0 && place < len(s.origin.rows) {
		list = list.Entry(s.origin.rows[place])
	}
	return fault.ErrorAt(refusal.Code, list, "%s", message)
}
