// Package floatbytes writes and reads floats in the form in which riskd stores and hashes them: the
// IEEE 754 bits of a float64, least significant byte first. It keeps every bit, so a caller whose
// hash must not tell −0 from 0, or one NaN from another, makes them alike first.
//
// It imports nothing of riskd.
package floatbytes

import (
	"encoding/binary"
	"math"
)

// Size is the number of bytes that one float takes.
const Size = 8

// Append adds the bytes of the values to raw.
func Append(raw []byte, values ...float64) []byte {
	for _, x := range values {
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(x))
	}
	return raw
}

// At returns the i-th float of raw.
func At(raw []byte, i int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(raw[Size*i:]))
}

// Decode returns all the floats of raw, and reports whether no byte is left over.
func Decode(raw []byte) (values []float64, ok bool) {
	values = make([]float64, len(raw)/Size)
	for i := range values {
		values[i] = At(raw, i)
	}
	return values, len(raw)%Size == 0
}
