package dataset

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
)

// origin is the entry of a request that gave a series.
type origin struct {
	path     string
	dataset  bool
	excluded int
}

var seriesField = regexp.MustCompile(`^data\.series\[(\d+)\]((?:\.\w+)?)(?:\[(\d+)\])?$`)

// Locate turns a refusal of the data as written out into one of the field that the request gave,
// with the column and date in its message. It returns any other error as it is.
func (in Input) Locate(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || in.origins == nil {
		return err
	}
	if parts := seriesField.FindStringSubmatch(refusal.Field); parts != nil {
		if i, _ := strconv.Atoi(parts[1]); i < len(in.origins) {
			return in.blameSeries(refusal, i, parts[2], parts[3])
		}
	}
	if refusal.Field == "data.series" && in.origins[0].path == "data" {
		names := make([]string, len(in.Data.Series))
		for i, one := range in.Data.Series {
			names[i] = one.Name
		}
		return fault.Errorf(refusal.Code, "data.columns", "%s. The columns taken were %s",
			refusal.Message, faults.List(names))
	}
	for k, column := range in.regressors {
		rest, found := strings.CutPrefix(refusal.Field, "data.regressors."+column.RegressorName())
		if found && (rest == "" || rest[0] == '[') {
			return fault.Errorf(refusal.Code, regressorPath(k), "%s %s", faults.Quote(column.RegressorName()),
				strings.Replace(refusal.Message, "is null", "has a gap", 1))
		}
	}
	return err
}

func (in Input) blameSeries(refusal *fault.Error, i int, member, position string) error {
	o, one := in.origins[i], in.Data.Series[i]
	name := faults.Quote(one.Name)
	field := o.path + ".dataset"
	switch {
	case !o.dataset:
		return moveRefusal(refusal, o.path+strings.TrimPrefix(refusal.Field, entryPath(i)))
	case member == ".name" && o.path == "data":
		return fault.Errorf(refusal.Code, "data.columns",
			"the column %s; to rename it, put the dataset in an entry of data.series", refusal.Message)
	case member == ".name":
		return fault.Errorf(refusal.Code, o.path+member, "%s; give the entry a name that fits", refusal.Message)
	case position == "":
		return fault.Errorf(refusal.Code, field, "%s: %s", name, refusal.Message)
	}
	row, _ := strconv.Atoi(position)
	place := fmt.Sprintf("in row %d", row+1)
	drop := "empty that cell"
	if one.Dates != nil {
		place = "on " + one.Dates[row]
		drop = fmt.Sprintf("set data.exclude to [%q]", one.Dates[row])
	}
	switch refusal.Code {
	case returns.NonPositivePrice:
		return fault.Errorf(refusal.Code, field, `%s is %v %s, but log and simple returns need prices above zero. `+
			`To use differences, set data.return_type to "difference"; to drop the row, %s`,
			name, one.Prices[row], place, drop)
	case returns.MissingValue:
		return fault.Errorf(refusal.Code, field, `%s has no value %s; set data.missing to "drop" or "fill"`,
			name, place)
	default:
		return fault.Errorf(refusal.Code, field, "%s %s: %s", name, place, refusal.Message)
	}
}

func moveRefusal(err error, field string) error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return &fault.Error{Code: refusal.Code, Field: field, Message: refusal.Message}
	}
	return err
}

func fieldOf(err error) string {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return refusal.Field
	}
	return ""
}
