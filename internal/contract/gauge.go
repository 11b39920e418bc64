package contract

import (
	"bytes"

	"github.com/riskd/riskd/pkg/fault"
)

const (
	// maxBodyObjects bounds the objects of one body, each of which may take a hundred times its text.
	maxBodyObjects = 10 * MaxBatchPortfolios
	// maxLeadingSpace bounds what the generated code skips, slowly, to find the start of a body.
	maxLeadingSpace = 64 << 10
)

// Gauge estimates, as JSON arrives, the memory that it will take. The zero value has seen none.
type Gauge struct {
	// text and quoted count bytes: all, and those within strings.
	text, quoted int64
	// commas, quotes and objects count the marks outside strings. Within a string, quotes is odd.
	commas, quotes, objects int64
	// started says that more than white space has come, and escaped that a string's last byte was a backslash.
	started, escaped bool
}

// Add takes the next piece of the text. It refuses a body that is past a limit.
func (g *Gauge) Add(piece []byte) error {
	g.text += int64(len(piece))
	g.started = g.started || len(bytes.TrimSpace(piece)) > 0
	if !g.started && g.text > maxLeadingSpace {
		return fault.Errorf(MalformedJSON, "", "the body starts with over %d bytes of white space", maxLeadingSpace)
	}
	for len(piece) > 0 {
		var quote int
		if g.quotes%2 == 0 {
			quote = g.scanMarks(piece)
		} else {
			quote = g.scanString(piece)
		}
		if quote == len(piece) {
			break
		}
		g.quotes++
		piece = piece[quote+1:]
	}
	if g.objects > maxBodyObjects {
		return fault.Errorf(fault.LimitExceeded, "", "the body has more than the limit of %d objects", maxBodyObjects)
	}
	return nil
}

// scanMarks counts up to the quote that opens the next string, and returns its place, or else the length.
func (g *Gauge) scanMarks(piece []byte) int {
	if len(piece) > 1 && piece[0] == ',' && piece[1] == '"' { // as in a list of dates
		g.commas++
		return 1
	}
	if quote := bytes.IndexByte(piece, '"'); quote >= 0 {
		piece = piece[:quote]
	}
	g.commas += int64(bytes.Count(piece, []byte(",")))
	g.objects += int64(bytes.Count(piece, []byte("{")))
	return len(piece)
}

// scanString counts up to the quote that closes a string, and returns its place, or else the length.
func (g *Gauge) scanString(piece []byte) (end int) {
	for ; end < len(piece) && (g.escaped || piece[end] != '"'); end++ {
		g.escaped = !g.escaped && piece[end] == '\\'
	}
	g.quoted += int64(end)
	return end
}

// Decoded is the bytes of memory of the request once its text is gone.
func (g *Gauge) Decoded() int64 {
	// perObject is for the largest struct, a spec, and for the arrays that its list outgrows: on a busy machine the
	// collector still holds those when the next are made.
	const perEntry, perQuote, perObject = 8, 13, 1200
	return perEntry*g.commas + perQuote*g.quotes + g.quoted + perObject*g.objects
}

// Peak is the most bytes on the way to Decoded: the text is joined from pieces, and then decoded.
func (g *Gauge) Peak() int64 { return g.text + max(g.text, g.Decoded()) }
