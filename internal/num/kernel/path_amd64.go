package kernel

import "golang.org/x/sys/cpu"

// vectorPaths lists the generated paths whose instructions this processor has, fastest first.
func vectorPaths() []*Path {
	var paths []*Path
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		paths = append(paths, pathAVX512)
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		paths = append(paths, pathAVX2)
	}
	return paths
}
