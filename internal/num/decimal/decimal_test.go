package decimal

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// agrees reports whether Scan gives the bits that strconv does, and stops at the comma after the number.
func agrees(text string) bool {
	got, length := Scan([]byte(text + ",7"))
	want, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return length == 0
	}
	return length == len(text) && math.Float64bits(got) == math.Float64bits(want)
}

func TestHardCasesEqualThoseOfStrconv(t *testing.T) {
	texts := strings.Fields(
		`0 -0 0.0 -0.000 1 9007199254740993 9007199254740995 9999999999999999999 18446744073709551616
		18446744073709551616.05 0.000000000000000000000000001 0.0000000000000000000000000001 0.18446744073709551616
		1e5 1.5E-7 -2e+3 5e-324 1e-999 1.7976931348623157e308 1e999 - x`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := random.NormFloat64() * math.Pow(10, float64(random.IntN(34)-14))
		// The midpoint of two floats, whole or cut short, is the hardest to round.
		tie := new(big.Float).SetPrec(64).SetFloat64(x)
		tie.Add(tie, big.NewFloat((math.Nextafter(x, 2*x)-x)/2))
		texts = append(texts, strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'f', random.IntN(30), 64),
			tie.Text('g', 19))
	}
	for _, text := range texts {
		if !agrees(text) {
			t.Fatalf("%s is not read as strconv reads it", text)
		}
	}
}

func TestAnyDecimalEqualsThatOfStrconv(t *testing.T) {
	decimals := rapid.StringMatching(`-?[0-9]{1,22}(\.0{0,12}[0-9]{0,22})?([eE][+-]?[0-9]{1,3})?`)
	rapid.Check(t, func(t *rapid.T) {
		for _, text := range rapid.SliceOfN(decimals, 50, 50).Draw(t, "texts") {
			if !agrees(text) {
				t.Fatalf("%s is not read as strconv reads it", text)
			}
		}
	})
}

// BenchmarkScan times 1,000 prices of four decimals, and 1,000 returns with all their digits.
func BenchmarkScan(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	var prices, returns []string
	for range 1000 {
		prices = append(prices, strconv.FormatFloat(100+random.Float64(), 'f', 4, 64))
		returns = append(returns, strconv.FormatFloat(random.NormFloat64()/100, 'f', -1, 64))
	}
	for name, texts := range map[string][]string{"prices": prices, "returns": returns} {
		list := []byte(strings.Join(texts, ",") + ",")
		b.Run(name+"/decimal", func(b *testing.B) {
			for b.Loop() {
				for rest := list; len(rest) > 0; {
					_, length := Scan(rest)
					rest = rest[length+1:]
				}
			}
		})
		b.Run(name+"/strconv", func(b *testing.B) {
			for b.Loop() {
				for _, text := range texts {
					_, _ = strconv.ParseFloat(text, 64)
				}
			}
		})
	}
}
