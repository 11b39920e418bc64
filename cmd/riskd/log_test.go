package main

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// writes has an entry for each call of Write.
type writes chan string

func (w writes) Write(p []byte) (int, error) {
	w <- string(p)
	return len(p), nil
}

func TestOnlyTheLinesOfRequestsWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := make(writes, 100)
		log, _ := settings{}.loggerTo(out)
		want := func(lines int, after time.Duration) {
			t.Helper()
			start := time.Now()
			for lines > 0 {
				text := <-out
				lines -= strings.Count(text, "\n")
				if !strings.HasSuffix(text, "\n") {
					t.Errorf("a write ends inside a line: %q", text)
				}
			}
			if lines != 0 || time.Since(start) != after {
				t.Errorf("%d lines too many after %s, want none after %s", -lines, time.Since(start), after)
			}
		}
		for range 200 {
			log.Info("request")
		}
		want(200, logDelay)
		log.Info("request")
		log.With("status", 503).Warn("request")
		want(2, 0)
		log.Info("stopped")
		want(1, 0)
	})
}

// fullOnce refuses its first write.
type fullOnce struct {
	writes
	refused bool
}

func (f *fullOnce) Write(p []byte) (int, error) {
	if !f.refused {
		f.refused = true
		return 0, io.ErrShortWrite
	}
	return f.writes.Write(p)
}

func TestTheLogResumesAfterALongLineFails(t *testing.T) {
	out := &fullOnce{writes: make(writes, 1)}
	log, flush := settings{}.loggerTo(out)
	log.Info("request", "path", strings.Repeat("a", 5000))
	log.Info("request")
	flush()
	if len(out.writes) != 1 {
		t.Error("the line after the failure was lost")
	}
}
