package dist_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	experiment "github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

func wantInvalid(t *testing.T, err error, field, text string) {
	t.Helper()
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || refusal.Code != fault.InvalidValue || refusal.Field != field || !strings.Contains(refusal.Message, text) {
		t.Errorf("got %v, want an invalid value of %s that mentions %q", err, field, text)
	}
}

func TestLookup(t *testing.T) {
	for i, name := range []string{"normal", "t", "skewt", "ged", "al"} {
		if family, err := dist.Lookup(name); err != nil || family != builtIn[i] {
			t.Errorf("Lookup(%q) = %v, %v", name, family, err)
		}
	}
	_, err := dist.Lookup(strings.Repeat("x", 1000))
	wantInvalid(t, err, "spec.distribution", "normal, t, skewt, ged, al")
	if len(err.Error()) > 200 {
		t.Errorf("the error echoes a long name: %v", err)
	}
}

func TestNewRefuses(t *testing.T) {
	for _, family := range builtIn {
		_, err := family.New(append(starts(family), 1))
		wantInvalid(t, err, "spec.distribution", "number of shape parameters")
		for i, p := range family.Shape {
			for _, bad := range []float64{math.Nextafter(p.Lower, -1e9), math.Nextafter(p.Upper, 1e9),
				math.NaN(), math.Inf(1)} {
				shape := starts(family)
				shape[i] = bad
				_, err := family.New(shape)
				wantInvalid(t, err, "spec.fixed."+p.Name, p.Name+" must be between")
			}
		}
	}
}

type spec struct {
	Distribution *dist.Family `json:"distribution"`
}

func TestJSON(t *testing.T) {
	t.Run("standard", func(t *testing.T) {
		checkJSON(t, func(s spec) ([]byte, error) { return json.Marshal(s) },
			func(text string, s *spec) error { return json.Unmarshal([]byte(text), s) })
	})
	t.Run("experiment", func(t *testing.T) {
		checkJSON(t, func(s spec) ([]byte, error) { return experiment.Marshal(s) },
			func(text string, s *spec) error { return experiment.Unmarshal([]byte(text), s) })
	})
}

func checkJSON(t *testing.T, encode func(spec) ([]byte, error), decode func(string, *spec) error) {
	for _, family := range builtIn {
		text, err := encode(spec{family})
		if want := `{"distribution":"` + family.Name + `"}`; err != nil || string(text) != want {
			t.Fatalf("got %s, %v; want %s", text, err, want)
		}
		var back spec
		if err := decode(string(text), &back); err != nil {
			t.Fatal(err)
		}
		if got := back.Distribution; got.Name != family.Name || !slices.Equal(got.Shape, family.Shape) ||
			!density.BuiltIn(got) {
			t.Errorf("%s came back as %+v", family.Name, got)
		}
		if len(family.Shape) > 0 && &back.Distribution.Shape[0] == &family.Shape[0] {
			t.Errorf("the copy of %s shares its parameters", family.Name)
		}
	}
	wantInvalid(t, decode(`{"distribution":"logistic"}`, &spec{}), "spec.distribution", "unknown distribution")
	wantInvalid(t, decode(`{"distribution":"ged"}`, &spec{dist.StudentT}), "spec.distribution", "shared")
	if err := decode(`{"distribution":"t"}`, &spec{dist.StudentT}); err != nil || dist.StudentT.Name != "t" {
		t.Errorf("decoding t over itself: %v, and it is now %s", err, dist.StudentT.Name)
	}
}
