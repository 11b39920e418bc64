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

// digest is the SHA-256 of a value's compact JSON, or empty if it has none.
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
	w := &walker{Comparison: c}
	if stored != nil {
		w.portfolio = stored.Name
		unsigned := *stored
		unsigned.Digest = ""
		if digest(&unsigned) != stored.Digest {
			w.differ("sha256", stored.Digest, "the stored figures do not have this digest")
		}
	} else {
		w.portfolio = recomputed.Name
	}
	w.walk("", reflect.ValueOf(stored), reflect.ValueOf(recomputed))
	switch {
	case w.different:
		c.Different++
	case w.rounded:
		c.WithinRounding++
	default:
		c.Identical++
	}
}

// Merge adds the comparison of other portfolios.
func (c *Comparison) Merge(other Comparison) {
	kept := min(len(other.Differences), maxDifferences-len(c.Differences))
	*c = Comparison{
		c.Identical + other.Identical, c.WithinRounding + other.WithinRounding, c.Different +
			other.Different, max(c.Largest, other.Largest),
		append(c.Differences, other.Differences[:kept]...), c.More + other.More + len(other.Differences) - kept,
	}
}

type walker struct {
	*Comparison
	portfolio          string
	rounded, different bool
}

func (w *walker) differ(path, stored, recomputed string) {
	w.different = true
	if len(w.Differences) == maxDifferences {
		w.More++
		return
	}
	w.Differences = append(w.Differences, Difference{w.portfolio, strings.TrimPrefix(path, "."), stored, recomputed})
}

// unmatched are the members that hold wording, or the bits of figures that are compared anyway.
var unmatched = []string{"message", "sha256"}

func (w *walker) walk(path string, a, b reflect.Value) {
	switch a.Kind() {
	case reflect.Pointer:
		if presence := map[bool]string{true: "absent", false: "present"}; a.IsNil() != b.IsNil() {
			w.differ(path, presence[a.IsNil()], presence[b.IsNil()])
		} else if !a.IsNil() {
			w.walk(path, a.Elem(), b.Elem())
		}
	case reflect.Struct:
		for i := range a.NumField() {
			if name, _, _ := strings.Cut(a.Type().Field(i).Tag.Get("json"), ","); !slices.Contains(unmatched, name) {
				w.walk(strings.TrimSuffix(path+"."+name, "."), a.Field(i), b.Field(i))
			}
		}
	case reflect.Slice:
		if a.Len() != b.Len() {
			w.differ(path, fmt.Sprint(a.Len(), " entries"), fmt.Sprint(b.Len(), " entries"))
			return
		}
		for i := range a.Len() {
			if x, y := a.Index(i), b.Index(i); x.Kind() == reflect.Struct || !x.Equal(y) {
				w.walk(path+"["+strconv.Itoa(i)+"]", x, y)
			}
		}
	case reflect.Float64:
		w.number(path, a.Float(), b.Float())
	default:
		if !a.Equal(b) {
			w.differ(path, fmt.Sprint(a), fmt.Sprint(b))
		}
	}
}

func (w *walker) number(path string, a, b float64) {
	if a == b || !known(a) && !known(b) {
		return
	}
	if gap := math.Abs(a-b) / max(math.Abs(a), math.Abs(b)); gap <= Tolerance {
		w.rounded = true
		w.Largest = max(w.Largest, gap)
		return
	}
	w.differ(path, fmt.Sprint(a), fmt.Sprint(b))
}
