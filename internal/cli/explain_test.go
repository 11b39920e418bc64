package cli

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestAPathLeadsToItsFlag(t *testing.T) {
	flags := varCommand(nil).Flags()
	for field, want := range map[string]string{
		"":                                "",
		"data.returns[3]":                 "",
		"confidence[1]":                   "--confidence",
		"data.return_type":                "--return-type",
		"data.series":                     "--columns",
		"data.series[1]":                  "",
		"data.regressor_columns[0].lag":   "--regressor-lag",
		"spec":                            "--spec",
		"spec.volatility.type":            "--volatility",
		"spec.volatility.window":          "--rolling-window",
		"spec.covariance.type":            "--covariance",
		"spec.covariance.arch":            "--spec covariance.arch",
		"spec.margins[2].volatility.arch": "--spec margins[2].volatility.arch",
		"spec.fixed.nu":                   "--fixed nu",
		"weights":                         "--weights",
	} {
		assert.Equal(t, "the flag of "+field, flagOf(fault.PathOf(field), flags), want)
	}
	// A user's name is never read as a path.
	for _, asset := range []string{"BRK.B", "x[1]", "type", "horizon"} {
		assert.Equal(t, "the flag", flagOf(fault.PathOf("positions").Member(asset), flags), "--positions "+asset)
	}
	batch := BatchCommand(nil).Flags()
	assert.Equal(t, "a batch's flag", flagOf(fault.PathOf("stress_period.to"), batch), "--stress-to")
	assert.Equal(t, "a batch's flag", flagOf(fault.PathOf("stress_period"), batch), "--stress-from")
}

func TestTheHelpListsEveryModelAndMethod(t *testing.T) {
	flags := varCommand(nil).Flags()
	for _, variance := range volatility.Types() {
		wantPhrases(t, flags.Lookup("volatility").Usage, string(variance))
	}
	for _, joint := range covariance.Types() {
		wantPhrases(t, flags.Lookup("covariance").Usage, string(joint), ": dcc (default), ccc, ")
	}
	for _, method := range valueatrisk.Methods() {
		wantPhrases(t, flags.Lookup("method").Usage, string(method))
	}
}
