package returns

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// origin says where in a request the last len(rows) returns of a series came from.
type origin struct {
	path  string
	holds market.Holds
	rows  []int
}

var cleanField = regexp.MustCompile(`^(data\.returns|data\.regressors\..+?)(?:\[(\d+)\])?$`)

var seriesField = regexp.MustCompile(`^data\.series\[(\d+)\]\.returns(.*)$`)

// Locate is that of the series whose clean returns a refusal names, or else that of the first.
func (p *Panel) Locate(err error) error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		if parts := seriesField.FindStringSubmatch(refusal.Field); parts != nil {
			if i, _ := strconv.Atoi(parts[1]); i < len(p.Series) && p.Series[i].origin.path != "" {
				return p.Series[i].Locate(&fault.Error{
					Code:    refusal.Code,
					Field:   "data.returns" + parts[2],
					Message: refusal.Message,
				})
			}
		}
	}
	return p.Series[0].Locate(err)
}

// Locate turns a refusal of the clean returns or regressors into one of the field and position
// that the request gave. It returns any other error as it is.
func (s *Series) Locate(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || s.origin.path == "" {
		return err
	}
	parts := cleanField.FindStringSubmatch(refusal.Field)
	if parts == nil {
		return err
	}
	field, message := parts[1], refusal.Message
	if field == "data.returns" {
		field = s.origin.path
		if s.origin.holds == market.Prices {
			message = "as returns: " + message
		}
	}
	if t, err := strconv.Atoi(parts[2]); err == nil {
		if place := t - (len(s.Returns) - len(s.origin.rows)); place >= 0 && place < len(s.origin.rows) {
			field = fmt.Sprintf("%s[%d]", field, s.origin.rows[place])
		}
	}
	return &fault.Error{Code: refusal.Code, Field: field, Message: message}
}
