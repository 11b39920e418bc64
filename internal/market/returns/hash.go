package returns

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/riskd/riskd/internal/num/floatbytes"
)

// seal completes the summary from the series as it now stands.
func (s *Series) seal() {
	s.Summary.Frequency = s.Calendar.Frequency
	s.Summary.Regressors = s.regressorNames()
	if session := s.Calendar.Session; session != nil {
		s.Summary.Intraday = session.describe()
	}
	if len(s.Dates) > 0 {
		s.Summary.FirstDate = s.Dates[0]
		s.Summary.LastDate = s.Dates[len(s.Dates)-1]
	}
	s.Summary.Sha256 = Alone(s).hash()
}

// hash identifies clean data. It is the SHA-256 of each column in turn as little-endian float64s,
// then of each date and a line feed.
func (p *Panel) hash() string {
	const chunkBytes, longestDate = 2048, 64
	hash := sha256.New()
	buffer := make([]byte, 0, chunkBytes+longestDate)
	for _, column := range p.columns() {
		for values := range slices.Chunk(column, chunkBytes/floatbytes.Size) {
			hash.Write(floatbytes.Append(buffer, values...))
		}
	}
	for _, date := range p.Series[0].Dates {
		buffer = append(append(buffer, date...), '\n')
		if len(buffer) >= chunkBytes {
			hash.Write(buffer)
			buffer = buffer[:0]
		}
	}
	hash.Write(buffer)
	return hex.EncodeToString(hash.Sum(nil))
}
