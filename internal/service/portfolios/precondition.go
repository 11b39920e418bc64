package portfolios

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// PreconditionFailed is the code for a save or deletion whose If-Match or If-None-Match does not hold.
const PreconditionFailed fault.Code = "precondition_failed"

// ETag returns the entity tag of a version. A name never gives a number twice, so that is all it takes.
func ETag(version int64) string { return fmt.Sprintf(`"%d"`, version) }

// readPrecondition returns the test of RFC 9110 that the headers of a save ask for.
func readPrecondition(headers contract.PutPortfolioParams) (store.Precondition, error) {
	match, matchErr := readTags("If-Match", headers.IfMatch)
	noneMatch, noneMatchErr := readTags("If-None-Match", headers.IfNoneMatch)
	test := func(latest int64) error {
		switch {
		case match != nil && latest == 0:
			return fault.Errorf(PreconditionFailed, "If-Match",
				"nothing was stored, because the portfolio has been deleted, or never existed")
		case match != nil && !match.has(ETag(latest)):
			return fault.Errorf(PreconditionFailed, "If-Match",
				"nothing was stored, because the latest version is %d, with the ETag %s. Read it, and edit that one",
				latest, ETag(latest))
		case latest > 0 && (noneMatch.has(ETag(latest)) || noneMatch.has("W/"+ETag(latest))):
			return fault.Errorf(PreconditionFailed, "If-None-Match",
				"nothing was stored, because the name is in use, at version %d", latest)
		}
		return nil
	}
	return test, cmp.Or(matchErr, noneMatchErr)
}

// matchingVersion returns the version that ref means, if the If-Match header of a deletion names it.
// Deleting by that number cannot take a version that a colleague saves meanwhile.
func (s *Service) matchingVersion(ctx context.Context, ref string, ifMatch *string) (int64, error) {
	match, err := readTags("If-Match", ifMatch)
	if err != nil {
		return 0, err
	}
	stored, err := s.load(ctx, ref)
	if err != nil {
		return 0, err
	}
	if !match.has(ETag(stored.Version)) {
		return 0, fault.Errorf(PreconditionFailed, "If-Match",
			"nothing was deleted, because the name refers to version %d, with the ETag %s",
			stored.Version, ETag(stored.Version))
	}
	return stored.Version, nil
}

// tags are the entity tags of a header, or the one word "*".
type tags []string

func (t tags) has(tag string) bool { return slices.Contains(t, tag) || slices.Contains(t, "*") }

var tagPattern = regexp.MustCompile(`^(\*|(W/)?"[^"]*")$`)

// readTags returns nil for a header that is absent.
func readTags(header string, value *string) (list tags, err error) {
	if value == nil {
		return nil, nil
	}
	for tag := range strings.SplitSeq(*value, ",") {
		tag = strings.TrimSpace(tag)
		if !tagPattern.MatchString(tag) {
			return nil, fault.Errorf(fault.InvalidValue, header,
				`must be * or an ETag with its double quotes, such as "3", not %s`, faults.Clip(*value))
		}
		list = append(list, tag)
	}
	return list, nil
}
