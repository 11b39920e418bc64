package heap

import (
	"os"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Available returns the machine's memory or, if that is lower, the limit of the process's cgroup.
func Available() (int64, error) {
	bytes, err := memlimit.FromSystem()
	if limit, none := memlimit.FromCgroup(); none == nil && (err != nil || limit < bytes) {
		return int64(limit), nil
	}
	return int64(bytes), err
}

// KeepWithin makes the collector work harder as the process nears so many bytes, unless GOMEMLIMIT
// is set. It leaves room for what the collector does not see: the program's code, and SQLite.
func KeepWithin(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes / 100 * 85)
	}
}
