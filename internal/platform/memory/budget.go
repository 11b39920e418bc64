// Package memory admits requests and work by the memory that they are expected to take. It imports nothing
// of riskd.
//
// A budget has two shares. A request's Account draws on the first for what it holds between
// computations: its body, its data and its answer. A computation's Claim draws on the second.
// Nothing waits for the first, and no request waits for the second while it has some, so requests
// cannot deadlock.
package memory

import (
	"errors"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/semaphore"
)

// ErrFull means that the memory is in use now, and that a later try may succeed.
var ErrFull = errors.New("the memory for such work is in use")

// TooLargeError reports a need that the budget could not meet even if it were idle.
type TooLargeError struct {
	// Need is in bytes. Enough is the smallest budget that would meet it.
	Need, Enough int64
}

func (e *TooLargeError) Error() string {
	const mebibyte = 1 << 20
	return fmt.Sprintf("this needs an estimated %d MiB of memory or more: ask for less at once, "+
		"or raise RISKD_MEMORY_BYTES to at least %d",
		(e.Need+mebibyte-1)/mebibyte, e.Enough)
}

// Refused reports whether err is or wraps ErrFull or a *TooLargeError.
func Refused(err error) bool { return errors.Is(err, ErrFull) || errors.As(err, new(*TooLargeError)) }

// The parts of a budget, as divisors. The rest is for garbage, connections and the program.
const (
	bodiesPart = 4
	workPart   = 2
	cachePart  = 32
)

// Budget is the memory of a process. It is safe for concurrent use. A nil Budget admits everything.
type Budget struct {
	bodies, work share
	// turns grants the share of work, in order of arrival.
	turns *semaphore.Weighted
}

// share is one part of a budget, in bytes.
type share struct {
	size           int64
	reserved, peak atomic.Int64
}

func (s *share) add(bytes int64) { s.notePeak(s.reserved.Add(bytes)) }

// notePeak raises the peak to reserved, if it is lower.
func (s *share) notePeak(reserved int64) {
	for {
		peak := s.peak.Load()
		if reserved <= peak || s.peak.CompareAndSwap(peak, reserved) {
			return
		}
	}
}

func (s *share) use() Use { return Use{Reserved: s.reserved.Load(), Peak: s.peak.Load(), Size: s.size} }

// New divides the memory of a process.
func New(bytes int64) *Budget {
	b := &Budget{turns: semaphore.NewWeighted(bytes / workPart)}
	b.bodies.size, b.work.size = bytes/bodiesPart, bytes/workPart
	return b
}

// ForCache returns the most that each of two caches may take of so many bytes.
func ForCache(bytes int64) int64 { return bytes / cachePart }

// Use is the state of a share, in bytes.
type Use struct {
	// Peak is the most that has been reserved.
	Reserved, Peak, Size int64
}

// Bodies returns the state of the share that accounts draw on.
func (b *Budget) Bodies() Use { return b.bodies.use() }

// Work returns the state of the share that claims draw on.
func (b *Budget) Work() Use { return b.work.use() }
