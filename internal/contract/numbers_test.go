package contract

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestScannedNumbersEqualThoseOfStrconv(t *testing.T) {
	texts := strings.Fields(
		`0 -0 0.0 -0.000 1 9007199254740993 9007199254740995 9999999999999999999 18446744073709551616
		18446744073709551616.05 0.000000000000000000000000001 0.0000000000000000000000000001 0.18446744073709551616
		1e5 1.5E-7 -2e+3 5e-324 1e-999 1.7976931348623157e308`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := random.NormFloat64() * math.Pow(10, float64(random.IntN(34)-14))
		// The midpoint of two floats, whole or cut short, is the hardest to round.
		tie := new(big.Float).SetPrec(64).SetFloat64(x)
		tie.Add(tie, big.NewFloat((math.Nextafter(x, 2*x)-x)/2))
		texts = append(texts, strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'f', random.IntN(30), 64),
			tie.Text('g', 19))
	}
	values, ok := scanSeries([]byte(": [" + strings.Join(texts, ", ") + "\n]}"))
	if !ok || len(values) != len(texts) {
		t.Fatalf("scanned %d of %d numbers", len(values), len(texts))
	}
	for i, text := range texts {
		if want, err := strconv.ParseFloat(text, 64); err != nil ||
			math.Float64bits(values[i]) != math.Float64bits(want) {
			t.Fatalf("%s is read as %v, want %v (%v)", text, values[i], want, err)
		}
	}
}

func TestAMalformedSeriesIsRefused(t *testing.T) {
	for _, list := range []string{
		"[1,]", "[,1]", "[1 2]", "[01]", "[1.]", "[.5]", "[-]", "[+1]", "[1e]", "[1e999]",
		"[1e1_0]", "[nul]", "[nope]", "[NaN]",
		"[1-2]", "[[1]]", `["1"]`, "[1", "[1,\x002]", "[0x10]", "[1234567:]", ",[1]",
	} {
		var data Data
		if err := (Codec{}).Unmarshal([]byte(`{"returns":`+list+`}`), &data); err == nil {
			t.Errorf("%q is read as %v", list, data.Returns)
		}
	}
}
