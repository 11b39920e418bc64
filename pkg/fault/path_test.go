package fault_test

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/riskd/riskd/pkg/fault"
)

func TestAnyFieldIsSpelledAsItWasRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		field := rapid.StringOf(rapid.RuneFrom([]rune("ab.[]01-"))).Draw(t, "field")
		if spelled := fault.PathOf(field).String(); spelled != field {
			t.Fatalf("%q is spelled %q", field, spelled)
		}
	})
}

func TestARefusalKeepsANameThatLooksLikeAPath(t *testing.T) {
	want := fault.PathOf("stress").Entry(2).Member("shocks").Member("BRK.B[1]")
	refusal, _ := errors.AsType[*fault.Error](fault.ErrorAt(fault.InvalidValue, want, "is too large"))
	if got := refusal.Path(); !slices.Equal(got, want) || refusal.Field != "stress[2].shocks.BRK.B[1]" {
		t.Errorf("the path is %#v, and the field %q", got, refusal.Field)
	}
	rest, found := want.CutPrefix(fault.PathOf("stress[2].shocks"))
	if !found || len(rest) != 1 {
		t.Errorf("after the prefix come %#v", rest)
	}
	if _, found := want.CutPrefix(fault.PathOf("stress[2].shock")); found {
		t.Error("a part of a name was taken for a step")
	}
}
