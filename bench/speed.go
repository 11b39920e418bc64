package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/platform/heap"
)

// entry is a row on one kernel path.
type entry struct {
	row
	path string
	best cost
	// peak is the most memory held, in bytes, if the row has a target for it.
	peak uint64
}

// runSpeed times the chosen rows and the peers, and prints their tables.
func runSpeed(ctx context.Context, out io.Writer, o options, in *inputs, dir string) (err error) {
	release := heap.HoldFloor() // as the service does
	defer release()
	entries := chosenEntries(o)
	if len(entries) == 0 {
		return nil
	}
	fmt.Fprintf(out, "data: %s and %s\n", in.returnsSource, in.dowSource)
	var peers []*peer
	if !o.withoutPeers {
		peers, err = tryPeers(ctx, out, o, dir, in.returns)
		if err != nil {
			return err
		}
	}
	// Rounds take turns, so that a busy spell of the machine does not fall on one contender.
	for round := range o.rounds {
		for _, p := range peers {
			if !p.setsUnit {
				continue
			}
			if err := p.round(ctx, dir, o.span); err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
		}
		for _, e := range entries {
			if e.memory > 0 && round > 0 {
				continue
			}
			if err := e.round(ctx, in, o.span); err != nil {
				return fmt.Errorf("%s on %s: %w", e.title, e.path, err)
			}
		}
	}
	reportSpeed(out, unitP(peers), entries)
	return reportPeers(ctx, out, peers, entries, in.returns)
}

// chosenEntries pairs the chosen rows with the chosen paths. A row that takes seconds gets only the fastest path,
// unless every path is asked for.
func chosenEntries(o options) (entries []*entry) {
	for _, r := range speedRows {
		for i, path := range o.paths {
			if slices.Contains(o.rows, r.name) && (i == 0 || r.memory == 0 || o.everyPath) {
				entries = append(entries, &entry{row: r, path: path})
			}
		}
	}
	return entries
}

// round measures the entry once more. It keeps no data: a large heap would spare the other rows their garbage
// collections.
func (e *entry) round(ctx context.Context, in *inputs, span time.Duration) error {
	if e.memory > 0 {
		stop := watchMemory()
		defer func() { e.peak = stop() }()
	}
	w, err := e.prepare(ctx, in)
	if err != nil {
		return err
	}
	c, err := measure(ctx, w, e.path, e.cores, span)
	e.best = e.best.faster(c)
	return err
}
