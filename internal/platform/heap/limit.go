package heap

import (
	"os"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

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
