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

	"github.com/riskd/riskd/internal/market"
)

// encodingMagic ends in the version. Stored hashes rest on this format, which docs/files.md
// sets out; a change takes a new version, and Decode must go on reading the old.
const encodingMagic = "RSKT\x01"

// EncodeTo writes the one encoding of the table's content. It holds nothing of the file's format.
func (t *Table) EncodeTo(to io.Writer) error {
	w := bufio.NewWriterSize(to, 32<<10)
	put := func(b []byte) { _, _ = w.Write(b) } // The buffer keeps its first error.
	rows := t.Rows()
	put(binary.AppendUvarint(binary.AppendUvarint(append([]byte(encodingMagic), byte(t.Clock)), uint64(rows)),
		uint64(len(t.Columns))))
	var last int64
	for _, time := range t.Times {
		put(binary.AppendVarint(w.AvailableBuffer(), (time-last)/t.Clock.tick()))
		last = time
	}
	present := make([]byte, (rows+7)/8)
	for _, c := range t.Columns {
		var head []byte
		for _, text := range []string{c.Name, string(c.Holds), string(c.Units), string(c.ReturnType)} {
			head = append(binary.AppendUvarint(head, uint64(len(text))), text...)
		}
		head = append(head, 0)
		if c.Extra {
			head[len(head)-1] = 1
		}
		clear(present)
		for row, x := range c.Values {
			if !math.IsNaN(x) {
				present[row/8] |= 1 << (row % 8)
			}
		}
		put(head)
		put(present)
		for _, x := range c.Values {
			if x == 0 {
				x = 0 // Not −0.
			}
			if !math.IsNaN(x) {
				put(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(x)))
			}
		}
	}
	return w.Flush()
}

// tick is the unit of encoded times, in microseconds.
func (c Clock) tick() int64 {
	if c == Days {
		return microsPerDay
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

// decoder reads zeros once it has run out of bytes.
type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) bytes(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.rest, d.failed = nil, true
		return make([]byte, min(n, 8))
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

func (d *decoder) text() string { return string(d.bytes(d.uvarint())) }

// Decode is the inverse of EncodeTo.
func Decode(encoded []byte) (*Table, error) {
	rest, ok := bytes.CutPrefix(encoded, []byte(encodingMagic))
	d := &decoder{rest: rest}
	t := &Table{Clock: Clock(d.bytes(1)[0])}
	rows := d.uvarint()
	columns := d.uvarint()
	// Each cell takes a bit at least.
	if bits := 8 * uint64(len(d.rest)); !ok || t.Clock > UTC || columns == 0 || rows > bits/columns {
		return nil, errEncoding
	}
	if t.Clock != Undated {
		t.Times = make([]int64, rows)
	}
	var last int64
	for row := range t.Times {
		zigzag := d.uvarint()
		t.Times[row] = last + (int64(zigzag>>1)^-int64(zigzag&1))*t.Clock.tick()
		d.failed = d.failed || (row > 0 && t.Times[row] <= last)
		last = t.Times[row]
	}
	for ; columns > 0 && !d.failed; columns-- {
		t.Columns = append(t.Columns, d.column(rows))
	}
	if d.failed || len(d.rest) > 0 {
		return nil, errEncoding
	}
	return t, nil
}

func (d *decoder) column(rows uint64) Column {
	c := Column{Name: d.text(), Holds: market.Holds(d.text()), Units: market.Units(d.text()),
		ReturnType: market.ReturnType(d.text()), Extra: d.bytes(1)[0] == 1, Values: gaps(int(rows))}
	present := d.bytes((rows + 7) / 8)
	for row := 0; row < len(c.Values) && !d.failed; row++ {
		if present[row/8]&(1<<(row%8)) != 0 {
			c.Values[row] = math.Float64frombits(binary.LittleEndian.Uint64(d.bytes(8)))
		}
	}
	return c
}
