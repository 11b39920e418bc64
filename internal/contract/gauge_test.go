package contract

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"pgregory.net/rapid"
)

func TestAGaugeCountsTheSameHoweverTheTextIsCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune(`a,{"\`))), 1, 10).Draw(t, "names")
		text, err := json.Marshal([][]string{names, names})
		if err != nil {
			t.Fatal(err)
		}
		var g Gauge
		for piece := range slices.Chunk(text, rapid.IntRange(1, len(text)).Draw(t, "piece")) {
			if err := g.Add(piece); err != nil {
				t.Fatal(err)
			}
		}
		count := int64(2 * len(names))
		leastQuoted := int64(2 * len(strings.Join(names, "")))
		if g.objects != 0 || g.commas != count-1 || g.quotes != 2*count || g.quoted < leastQuoted {
			t.Fatalf("%s gives %+v", text, g)
		}
	})
}
