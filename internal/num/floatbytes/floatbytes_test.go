package floatbytes

import (
	"encoding/hex"
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestTheBytesAreFixedAndKeepEveryBit(t *testing.T) {
	const want = "000000000000f03f" + "0000000000000080" + "020000000000f87f"
	raw := Append(nil, 1, math.Copysign(0, -1), math.Float64frombits(0x7ff8000000000002))
	assert.Equal(t, "the encoding", hex.EncodeToString(raw), want)

	values, ok := Decode(raw)
	assert.Equal(t, "ok", ok, true)
	assert.Equal(t, "the encoding of what was decoded", hex.EncodeToString(Append(nil, values...)), want)

	_, ok = Decode(raw[1:])
	assert.Equal(t, "ok with bytes left over", ok, false)
}
