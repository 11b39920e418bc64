package table

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"math"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/floatbytes"
)

// encodingMagic ends in the version. Stored hashes rest on this format, which docs/files.md
// sets out; a change takes a new version, and Decode must go on reading the old.
const encodingMagic = "RSKT\x01"

// EncodeTo writes the one encoding of the table's content. It holds nothing of the file's format.
func (t *Table) EncodeTo(to io.Writer) error {
	w := bufio.NewWriterSize(to, 32<<10)
	put := func(b []byte) { _, _ = w.Write(b) } // The buffer keeps its first error.
	start := append([]byte(encodingMagic), byte(t.Clock))
	start = binary.AppendUvarint(start, uint64(t.Rows()))
	put(binary.AppendUvarint(start, uint64(len(t.Columns))))
	var last int64
	for _, time := range t.Times {
		put(binary.AppendVarint(w.AvailableBuffer(), (time-last)/t.Clock.tick()))
		last = time
	}
	present := make([]byte, (t.Rows()+7)/8) // A bit for each row that has a value.
	for _, c := range t.Columns {
		var head []byte
		for _, text := range []string{c.Name, string(c.Holds), string(c.Units), string(c.ReturnType)} {
			head = append(binary.AppendUvarint(head, uint64(len(text))), text...)
		}
		put(append(head, byte(oneIf(c.Extra))))
		clear(present)
		for row, x := range c.Values {
			if !math.IsNaN(x) {
				present[row/8] |= 1 << (row % 8)
			}
		}
		put(present)
		for _, x := range c.Values {
			if x == 0 {
				x = 0 // Not −0.
			}
			if !math.IsNaN(x) {
				put(floatbytes.Append(w.AvailableBuffer(), x))
			}
		}
	}
	return w.Flush()
}

// tick is the unit of encoded times, in microseconds.
func (c Clock) tick() int64 {
	if c == Days {
		return sheet.MicrosPerDay
	}
	return 1
}

// Hash is the SHA-256 of the encoding, in hexadecimal.
func (t *Table) Hash() string {
	sum := sha256.New()
	_ = t.EncodeTo(sum) // A hash never fails.
	return hex.EncodeToString(sum.Sum(nil))
}

var errEncoding = errors.New("not the encoding of a table, or of a later version")

// decoder takes values from the front of an encoding. Once it has run out of bytes it has failed, and reads zeros.
type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) bytes(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.rest = nil
		d.failed = true
		return make([]byte, min(n, floatbytes.Size))
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) uvarint() uint64 {
	x, n := binary.Uvarint(d.rest)
	d.rest = d.rest[max(n, 0):]
	d.failed = d.failed || n <= 0
	return x
}

// varint undoes the zigzag by which binary.AppendVarint writes a signed number.
func (d *decoder) varint() int64 {
	zigzag := d.uvarint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

func (d *decoder) text() string { return string(d.bytes(d.uvarint())) }

// Decode is the inverse of EncodeTo.
func Decode(encoded []byte) (*Table, error) {
	rest, ok := bytes.CutPrefix(encoded, []byte(encodingMagic))
	d := &decoder{rest: rest}
	t := &Table{Clock: Clock(d.bytes(1)[0])}
	rows := d.uvarint()
	columns := d.uvarint()
	bits := 8 * uint64(len(d.rest)) // Each cell takes one at least.
	if !ok || t.Clock > UTC || columns == 0 || rows > bits/columns {
		return nil, errEncoding
	}
	if t.Clock != Undated {
		t.Times = make([]int64, rows)
	}
	var last int64
	for row := range t.Times {
		t.Times[row] = last + d.varint()*t.Clock.tick()
		d.failed = d.failed || (row > 0 && t.Times[row] <= last)
		last = t.Times[row]
	}
	for uint64(len(t.Columns)) < columns && !d.failed {
		t.Columns = append(t.Columns, d.column(rows))
	}
	if d.failed || len(d.rest) > 0 {
		return nil, errEncoding
	}
	return t, nil
}

// column reads the fields in the order in which they are listed here, and then the values.
func (d *decoder) column(rows uint64) Column {
	c := Column{
		Name:       d.text(),
		Holds:      market.Holds(d.text()),
		Units:      market.Units(d.text()),
		ReturnType: market.ReturnType(d.text()),
		Extra:      d.bytes(1)[0] == 1,
		Values:     gaps(int(rows)),
	}
	present := d.bytes((rows + 7) / 8)
	for row := 0; row < len(c.Values) && !d.failed; row++ {
		if present[row/8]&(1<<(row%8)) != 0 {
			c.Values[row] = floatbytes.At(d.bytes(floatbytes.Size), 0)
		}
	}
	return c
}
