//go:build !linux

package daily

func preferHugePages([][MaxDays]float64) {}
