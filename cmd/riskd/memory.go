package main

import (
	"cmp"
	"fmt"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/riskd/riskd/internal/platform/heap"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
)

const (
	// leastMemory leaves room for work beside the program itself.
	leastMemory = 128 << 20
	// connectionBytes of memory allow one connection, which may take a tenth of that for its buffers and headers.
	connectionBytes = 1 << 20
	// usualConnections are the most that memory alone allows.
	usualConnections = 10_000
)

// settleMemory fills in the settings that follow from the memory of the process.
func (s *settings) settleMemory() (err error) {
	if s.MemoryBytes == 0 {
		s.MemoryBytes, err = heap.Available()
		if err != nil {
			return fmt.Errorf("the machine's memory is unknown; set RISKD_MEMORY_BYTES: %w", err)
		}
	} else if err := atLeast("MEMORY_BYTES", s.MemoryBytes, leastMemory); err != nil {
		return err
	}
	s.CacheBytes = min(s.CacheBytes, memory.ForCache(s.MemoryBytes))
	s.MaxConnections = cmp.Or(s.MaxConnections, int(min(s.MemoryBytes/connectionBytes, usualConnections)))
	return atLeast("MAX_CONNECTIONS", s.MaxConnections, 1)
}

// budget makes the budget of memory, with its metrics. It is nil, and so admits everything, if MemoryBytes is 0.
func (s settings) budget(registry prometheus.Registerer) *memory.Budget {
	if s.MemoryBytes == 0 {
		return nil
	}
	budget := memory.New(s.MemoryBytes)
	metrics.WatchMemory(registry, budget)
	return budget
}
