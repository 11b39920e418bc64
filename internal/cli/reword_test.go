package cli

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestOnlyMarkedFieldsBecomeFlags(t *testing.T) {
	flags := varCommand(nil).Flags()
	for message, want := range map[string]string{
		"fit with data.units set to percent":             "fit with --units set to percent",
		`if that is wrong, set header, or set time_zone`: `if that is wrong, set --header, or set --time-zone`,
		"Set method to evt; set decimal.":                "Set --method to evt; set --decimal.",
		"read the file with holds set to that":           "read the file with --holds set to that",
		"give weights or positions, not both":            "give --weights or --positions, not both",
		"lower `horizon`":                                "lower --horizon",
	} {
		assert.Equal(t, "the advice", rewordFields(message, flags), want)
	}
	for _, prose := range []string{
		"a replay needs from and to",
		"the set holds returns with mean and volatility, set to 0",
		"only the scalar form with targeting",
		"data.csv: spec.json and old/date_order and time_zone.txt have a gap",
		`column "; set header to date_order" is empty`,
	} {
		assert.Equal(t, "the prose", rewordFields(prose, flags), prose)
	}
}
