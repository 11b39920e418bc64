//go:build !linux

package regulatory

func preferHugePages([][lanes]float64) {}
