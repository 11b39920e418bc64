package regulatory

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
)

// digest returns the SHA-256 of a value's compact JSON, or "" if it has none.
func digest[T any](value T) string {
	hash := sha256.New()
	if err := json.MarshalWrite(hash, value, json.Deterministic(true)); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Tolerance is the relative gap that rounding explains. Given the same models, vector instructions
// differ by far less; historical figures do not differ at all.
const Tolerance = 1e-9

// maxDifferences bounds those that a Comparison lists.
const maxDifferences = 100

// Comparison says whether recomputed results match stored ones. The zero value has compared nothing.
// It survives JSON, so chunks may be compared apart and merged.
type Comparison struct {
	// Each portfolio is Identical to the bit, the same WithinRounding, or Different.
	Identical      int `json:"identical"`
	WithinRounding int `json:"within_rounding"`
	Different      int `json:"different"`
	// Largest is the largest relative gap among those that rounding explains.
	Largest float64 `json:"largest_rounding"`
	// Differences are the first 100, and More counts the rest.
	Differences []Difference `json:"differences,omitempty"`
	More        int          `json:"more_differences,omitzero"`
}

// Difference is a figure that does not match. Figure is its path in the JSON of a Result.
type Difference struct {
	Portfolio  string `json:"portfolio"`
	Figure     string `json:"figure"`
	Stored     string `json:"stored"`
	Recomputed string `json:"recomputed"`
}

// Matches says that something was compared, and that all of it was the same but for rounding.
func (c *Comparison) Matches() bool { return c.Different == 0 && c.Identical+c.WithinRounding > 0 }

// Add compares every figure, count, date and code of one portfolio, but no wording. It trusts no
// digest, and finds a stored result that does not match its own. Either may be nil, for one that is absent.
func (c *Comparison) Add(stored, recomputed *Result) {
	if stored == nil && recomputed == nil {
		return
	}
	d := &differ{Comparison: c}
	if stored != nil {
		d.portfolio = stored.Name
		unsigned := *stored
		unsigned.Digest = ""
		if digest(&unsigned) != stored.Digest {
			d.note("sha256", stored.Digest, "the stored figures do not have this digest")
		}
	} else {
		d.portfolio = recomputed.Name
	}
	d.walk("", reflect.ValueOf(stored), reflect.ValueOf(recomputed))
	switch {
	case d.different:
		c.Different++
	case d.rounded:
		c.WithinRounding++
	default:
		c.Identical++
	}
}

// Merge adds the comparison of other portfolios.
func (c *Comparison) Merge(other Comparison) {
	kept := min(len(other.Differences), maxDifferences-len(c.Differences))
	c.Identical += other.Identical
	c.WithinRounding += other.WithinRounding
	c.Different += other.Different
	c.Largest = max(c.Largest, other.Largest)
	c.Differences = append(c.Differences, other.Differences[:kept]...)
	c.More += other.More + len(other.Differences) - kept
}

// differ compares the two results of one portfolio.
type differ struct {
	*Comparison
	portfolio string
	// rounded and different say that some figure so far was the same but for rounding, or was not.
	rounded, different bool
}

// note lists a difference, or counts it once the list is full.
func (d *differ) note(path, stored, recomputed string) {
	d.different = true
	if len(d.Differences) == maxDifferences {
		d.More++
		return
	}
	d.Differences = append(d.Differences, Difference{
		Portfolio:  d.portfolio,
		Figure:     strings.TrimPrefix(path, "."),
		Stored:     stored,
		Recomputed: recomputed,
	})
}

// notCompared are the members that hold wording, or the bits of figures that are compared anyway.
var notCompared = []string{"message", "sha256"}

// walk compares two values of one type, part by part. path is their place in the JSON of a Result.
func (d *differ) walk(path string, a, b reflect.Value) {
	switch a.Kind() {
	case reflect.Pointer:
		switch {
		case !a.IsNil() && !b.IsNil():
			d.walk(path, a.Elem(), b.Elem())
		case !a.IsNil():
			d.note(path, "present", "absent")
		case !b.IsNil():
			d.note(path, "absent", "present")
		}
	case reflect.Struct:
		for i := range a.NumField() {
			name, _, _ := strings.Cut(a.Type().Field(i).Tag.Get("json"), ",") // An embedded struct has none.
			if !slices.Contains(notCompared, name) {
				d.walk(strings.TrimSuffix(path+"."+name, "."), a.Field(i), b.Field(i))
			}
		}
	case reflect.Slice:
		if a.Len() != b.Len() {
			d.note(path, fmt.Sprint(a.Len(), " entries"), fmt.Sprint(b.Len(), " entries"))
			return
		}
		for i := range a.Len() {
			x, y := a.Index(i), b.Index(i)
			if x.Kind() == reflect.Struct || !x.Equal(y) { // Equal numbers are spared the making of a path.
				d.walk(path+"["+strconv.Itoa(i)+"]", x, y)
			}
		}
	case reflect.Float64:
		d.number(path, a.Float(), b.Float())
	default:
		if !a.Equal(b) {
			d.note(path, fmt.Sprint(a), fmt.Sprint(b))
		}
	}
}

// number compares two figures, of which two missing ones are equal.
func (d *differ) number(path string, a, b float64) {
	if a == b || !known(a) && !known(b) {
		return
	}
	gap := math.Abs(a-b) / max(math.Abs(a), math.Abs(b))
	if gap <= Tolerance {
		d.rounded = true
		d.Largest = max(d.Largest, gap)
		return
	}
	d.note(path, fmt.Sprint(a), fmt.Sprint(b))
}
