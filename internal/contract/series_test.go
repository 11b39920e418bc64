package contract

import (
	"fmt"
	"testing"
)

func TestASeriesIsScannedWithoutTokens(t *testing.T) {
	values, ok := scanSeries([]byte(": [1.5, null,-2e3,\t0.1\n]}"))
	if got := fmt.Sprint(values); !ok || got != "[1.5 NaN -2000 0.1]" {
		t.Errorf("scanned %s, %t", got, ok)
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
