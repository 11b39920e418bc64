package table

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// The bytes are worked out from the description in docs/files.md. They must never change.
func TestEncodingIsFixed(t *testing.T) {
	const day = sheet.MicrosPerDay
	table := &Table{Clock: Days, Times: []int64{-day, 2 * day, 3 * day}, Columns: []Column{
		{
			Name:       "A",
			Holds:      "returns",
			Units:      "percent",
			ReturnType: "log",
			Values:     []float64{1, math.NaN(), math.Copysign(0, -1)},
		},
		{Name: "V", Extra: true, Values: gaps(3)},
	}}
	want := "52534b5401" + "01" + "03" + "02" + "010602" +
		"0141" + "0772657475726e73" + "0770657263656e74" + "036c6f67" + "00" + "05" +
		"000000000000f03f" + "0000000000000000" +
		"0156" + "000000" + "01" + "00"
	encoded := encode(table)
	assert.Equal(t, "the encoding", hex.EncodeToString(encoded), want)
	for n := range encoded {
		if _, err := Decode(encoded[:n]); err == nil {
			t.Errorf("decoded the first %d bytes", n)
		}
	}
	sum := sha256.Sum256(encoded)
	assert.Equal(t, "the hash", table.Hash(), hex.EncodeToString(sum[:]))
}

func encode(t *Table) []byte {
	var encoded bytes.Buffer
	_ = t.EncodeTo(&encoded)
	return encoded.Bytes()
}

func TestStoringWritingAndMergingKeepTheContent(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 2))
		whole := simulated(random)
		cut := 1 + random.IntN(whole.Rows()-1)
		base, err := Decode(encode(whole.Slice(0, cut)))
		assert.NoError(t, err)
		var file strings.Builder
		overlap := random.IntN(min(cut+1, 30))
		assert.NoError(t, whole.Slice(overlap, whole.Rows()).WriteCSV(&file))
		later, _ := mustRead(t, file.String(), Options{Extends: base})
		merged, warnings, err := Merge(base, later, sheet.Limits{})
		if err != nil || warnings != nil || merged.Hash() != whole.Hash() {
			t.Fatalf("seed %d: %v, %v, %v", seed, merged, warnings, err)
		}
	}
}

func TestMerge(t *testing.T) {
	merge := func(baseFile, laterFile string, o Options, limits sheet.Limits) (string, error) {
		o.Extends, _ = mustRead(t, baseFile, Options{})
		before := oneLine(o.Extends)
		later, _ := mustRead(t, laterFile, o)
		merged, warnings, err := Merge(o.Extends, later, limits)
		if oneLine(o.Extends) != before {
			t.Error("the base has changed")
		}
		if err != nil {
			return "", err
		}
		return oneLine(merged) + "; " + codes(warnings), nil
	}
	for _, c := range [][3]string{
		{clean, "date,b,a\n2024-01-16,5,6", days + " 2024-01-16 | A: 10.5 11 6 | B: 1200.25 1210 5; "},
		{clean, "date,A,C\n2024-01-16,5,6",
			days + " 2024-01-16 | A: 10.5 11 5 | B: 1200.25 1210 NaN | C: NaN NaN 6; columns_differ columns_differ"},
		{"date,A\n2024-01-11,10\n2024-01-12,10.5\n2024-01-15,",
			"date,A\n2024-01-15,11", "2024-01-11 " + days + " | A: 10 10.5 11; history_changed"},
		{"r\n1\n-1", "r\n2", "r: 1 -1 2; "},
		{"t,A\n2024-01-12 9:00,10\n2024-01-12 9:05,11", "t,A\n2024-01-12 9:10,12",
			"2024-01-12T09:00:00 2024-01-12T09:05:00 2024-01-12T09:10:00 | A: 10 11 12; "},
	} {
		if got, err := merge(c[0], c[1], Options{}, sheet.Limits{}); got != c[2] {
			t.Errorf("got  %s (%v)\nwant %s", got, err, c[2])
		}
	}
	_, err := merge(clean, "date,A\n2024-01-15,11.01", Options{}, sheet.Limits{})
	wantFault(t, err, Conflict, "", `"A" is 11 at 2024-01-15 in the dataset but 11.01`)
	_, err = merge(clean, "A\n12", Options{}, sheet.Limits{})
	wantFault(t, err, Conflict, "date_column", "no dates")
	_, err = merge(clean, "date,C\n2024-01-16,1", prices, sheet.Limits{})
	wantFault(t, err, UnknownColumn, "columns", `"C"`)
	_, err = merge(clean, "date,A\n2024-01-16,1", Options{Holds: "returns"}, sheet.Limits{})
	wantFault(t, err, Conflict, "holds", "returns")
	_, err = merge(clean, "date,A\n2024-01-16,1", Options{}, sheet.Limits{Cells: 5})
	wantFault(t, err, fault.LimitExceeded, "", "cells")
}
