package daily

import (
	"syscall"
	"unsafe"
)

// preferHugePages asks for pages of 2 MiB behind a table that is not yet written. Those of 4 KiB hold two
// rows each, so that faults and address translation cost more than filling it.
func preferHugePages(table [][MaxDays]float64) {
	const hugePage = 2 << 20
	start := unsafe.Pointer(unsafe.SliceData(table)) //nolint:gosec // The system call takes the table's own bytes.
	size := len(table) * MaxDays * 8
	skip := int(-uintptr(start) % hugePage)
	if size >= skip+hugePage {
		pages := unsafe.Slice((*byte)(start), size)[skip:][:(size-skip)&^(hugePage-1)] //nolint:gosec // As above.
		_ = syscall.Madvise(pages, syscall.MADV_HUGEPAGE)                              // Only speed depends on it.
	}
}
