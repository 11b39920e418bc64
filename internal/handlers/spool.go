package handlers

import (
	"bytes"
	"io"
	"os"
)

// spoolBytes is the most of a file that is held in memory.
const spoolBytes = 32 << 20

// spool holds a file until all of it is made. A failure can then still be answered as one, and a
// slow client holds no worker. Close it after use.
type spool struct {
	head bytes.Buffer
	// rest is a temporary file with what came after head, or nil.
	rest *os.File
	size int64
}

func (s *spool) Write(p []byte) (n int, err error) {
	s.size += int64(len(p))
	if s.size <= spoolBytes {
		return s.head.Write(p)
	}
	if s.rest == nil {
		s.rest, err = os.CreateTemp("", "riskd-export-")
		if err != nil {
			return 0, err
		}
	}
	return s.rest.Write(p)
}

// reader gives all that was written.
func (s *spool) reader() io.Reader {
	if s.rest == nil {
		return &s.head
	}
	return io.MultiReader(&s.head, io.NewSectionReader(s.rest, 0, s.size))
}

func (s *spool) close() {
	if s.rest != nil {
		s.rest.Close()
		os.Remove(s.rest.Name())
	}
}
