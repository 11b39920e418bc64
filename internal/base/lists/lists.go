// Package lists adds to package slices.
package lists

// Pick returns the values at the given places.
func Pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for k, i := range places {
		picked[k] = values[i]
	}
	return picked
}

// Cut splits entries into slices of one length, which share their memory.
func Cut(entries []float64, length int) [][]float64 {
	all := make([][]float64, len(entries)/max(length, 1))
	for i := range all {
		all[i] = entries[i*length:][:length:length]
	}
	return all
}

// Places returns the place of each name in a list.
func Places(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for i, name := range names {
		places[name] = i
	}
	return places
}

// Range returns 0 to n − 1.
func Range(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
