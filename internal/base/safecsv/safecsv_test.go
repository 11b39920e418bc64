package safecsv

import (
	"math"
	"strings"
	"testing"
)

func TestTextCannotBecomeAFormula(t *testing.T) {
	var file strings.Builder
	w := NewWriter(&file, "=A1", "plain - name")
	w.Row(Text("+1"), Text("-2+3"), Text("@SUM(1)"), Text(" =1"), Text("\t=1"),
		Text("a;=1"), Text("a\r\n\"=1"), Text("＝1"))
	w.Row(Number(-1.5), Number(-1e-9), Number(2500000), Number(math.NaN()), Number(math.Inf(1)), Cell{})
	want := "'=A1,plain - name\n'+1,'-2+3,'@SUM(1),' =1,\"\t'=1\",a;'=1,\"a\r\n'\"\"=1\",'＝1\n-1.5,-1e-09,2500000,,,\n"
	if err := w.Flush(); err != nil || file.String() != want {
		t.Errorf("got  %q (%v)\nwant %q", file.String(), err, want)
	}
}
