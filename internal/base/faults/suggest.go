package faults

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/riskd/riskd/pkg/fault"
)

// DidYouMean returns a clause that offers the known word nearest to word, or "" if none is near.
func DidYouMean(word string, known []string) string {
	word = strings.ToLower(Clip(word))
	for _, meant := range synonyms[strings.NewReplacer("-", "", "_", "", " ", "").Replace(word)] {
		if slices.Contains(known, meant) {
			return Offer(meant)
		}
	}
	best, least := "", len(word)
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(word, candidate)
		shorter := min(len(word), len(candidate))
		near := distance <= min(2, shorter/2) ||
			shorter >= 3 && (strings.HasPrefix(candidate, word) || strings.HasPrefix(word, candidate))
		// Of two equally near, take the one that starts alike: a slip is seldom in the first letter.
		if near && (best == "" || distance < least || distance == least && strings.HasPrefix(word, candidate[:1])) {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return Offer(best)
}

// Offer returns a clause that suggests a word.
func Offer(word string) string { return `; did you mean "` + word + `"?` }

// UnknownAsset refuses a name that is not among the assets, and offers one that differs only by
// case or outer spaces.
func UnknownAsset(at fault.Path, name string, assets []string) error {
	for _, asset := range assets {
		if strings.EqualFold(strings.TrimSpace(asset), strings.TrimSpace(name)) {
			return fault.ErrorAt(NoSuchAsset, at, "there is no asset %s%s", Quote(name), Offer(asset))
		}
	}
	return fault.ErrorAt(NoSuchAsset, at, "there is no asset %s; the assets are %s",
		Quote(name), List(assets))
}
