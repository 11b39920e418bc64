// Package heap tunes the garbage collector for a process that makes many small fits.
package heap

import (
	"os"
	"runtime"
)

// floorBytes are counted by the collector as live memory, but are never touched, so they take none.
// Without them a heap of a few megabytes is collected after every few dozen fits.
const floorBytes = 32 << 20

// HoldFloor does nothing if the collector has been given settings.
func HoldFloor() (release func()) {
	var floor []byte
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		floor = make([]byte, floorBytes)
	}
	return func() { runtime.KeepAlive(floor) }
}
