package main

import (
	"os"
	"runtime"
)

// heapFloor is counted by the collector as live memory, but is never touched, so it takes none.
// Without it a heap of a few megabytes is collected after every few dozen fits.
const heapFloor = 32 << 20

// holdHeapFloor does nothing if the collector has been given settings.
func holdHeapFloor() (release func()) {
	var floor []byte
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		floor = make([]byte, heapFloor)
	}
	return func() { runtime.KeepAlive(floor) }
}
