package returns

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
)

// seal completes the summary from the series as it now stands.
func (s *Series) seal() {
	s.Summary.Frequency, s.Summary.Regressors = s.Calendar.Frequency, s.regressorNames()
	if session := s.Calendar.Session; session != nil {
		s.Summary.Intraday = session.show()
	}
	if len(s.Dates) > 0 {
		s.Summary.FirstDate, s.Summary.LastDate = s.Dates[0], s.Dates[len(s.Dates)-1]
	}
	s.Summary.Sha256 = Alone(s).hash()
}

// hash is the SHA-256 of each column in turn as little-endian float64s, then each date and a line feed.
func (p *Panel) hash() string {
	const chunkBytes, longestDate = 2048, 64
	hash := sha256.New()
	chunk := make([]byte, 0, chunkBytes+longestDate)
	for _, column := range p.columns() {
		for _, x := range column {
			chunk = binary.LittleEndian.AppendUint64(chunk, math.Float64bits(x))
			if len(chunk) >= chunkBytes {
				hash.Write(chunk)
				chunk = chunk[:0]
			}
		}
	}
	for _, date := range p.Series[0].Dates {
		chunk = append(append(chunk, date...), '\n')
		if len(chunk) >= chunkBytes {
			hash.Write(chunk)
			chunk = chunk[:0]
		}
	}
	hash.Write(chunk)
	return hex.EncodeToString(hash.Sum(nil))
}
