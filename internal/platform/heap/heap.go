// Package heap tunes the garbage collector for a process that makes many small fits, and finds out how much
// memory it has. It imports nothing of riskd.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// floorBytes are counted by the collector as live memory, but are never touched, so they take none.
// Without them a heap of a few megabytes is collected after every few dozen fits.
const floorBytes = 32 << 20

// HoldFloor makes collections of a small heap rarer, until release is called. It does nothing if the collector
// has been given settings.
func HoldFloor() (release func()) {
	var floor []byte
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		floor = make([]byte, floorBytes)
	}
	return func() { runtime.KeepAlive(floor) }
}

// Available returns the machine's memory or, if that is lower, the limit of the process's cgroup.
func Available() (int64, error) {
	machine, err := memlimit.FromSystem()
	if err != nil {
		return 0, err
	}
	if limit, err := memlimit.FromCgroup(); err == nil { // Without a cgroup, or a limit in it, there is an error.
		return int64(min(limit, machine)), nil
	}
	return int64(machine), nil
}

// KeepWithin makes the collector work harder as the process nears so many bytes, unless GOMEMLIMIT
// is set. It leaves room for what the collector does not see: the program's code, and SQLite.
func KeepWithin(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes / 100 * 85)
	}
}
