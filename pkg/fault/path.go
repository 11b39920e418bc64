package fault

import (
	"slices"
	"strconv"
	"strings"
)

// Path locates an input within a request, from the outside in. The empty path is the whole request.
// Its methods return new paths, and never change the one that they are called on.
type Path []Step

// Step is one member of an object, or one entry of a list.
type Step struct {
	// Name is the member's. It may be a user's own text, such as an asset's name, and so hold dots.
	Name string
	// Index counts from 0, and has a meaning only if IsEntry.
	Index   int
	IsEntry bool
}

// PathOf reads a path as the REST API spells it, such as "data.series[2].returns". It is for paths
// written in the source: add a user's text with [Path.Member], and a position with [Path.Entry].
func PathOf(field string) Path {
	if field == "" {
		return nil
	}
	var path Path
	for part := range strings.SplitSeq(field, ".") {
		path = appendPart(path, part)
	}
	return path
}

// appendPart adds a name and the positions in brackets that end it.
func appendPart(path Path, part string) Path {
	open := strings.LastIndexByte(part, '[')
	if open >= 0 && strings.HasSuffix(part, "]") {
		digits := part[open+1 : len(part)-1]
		index, err := strconv.Atoi(digits)
		if err == nil && strconv.Itoa(index) == digits {
			if open > 0 || len(path) > 0 {
				path = appendPart(path, part[:open])
			}
			return append(path, Step{Index: index, IsEntry: true})
		}
	}
	return append(path, Step{Name: part})
}

// Member returns the path of a member of the object at p.
func (p Path) Member(name string) Path { return append(slices.Clip(p), Step{Name: name}) }

// Entry returns the path of an entry of the list at p.
func (p Path) Entry(index int) Path { return append(slices.Clip(p), Step{Index: index, IsEntry: true}) }

// CutPrefix returns the steps after prefix, and reports whether p starts with it.
func (p Path) CutPrefix(prefix Path) (rest Path, found bool) {
	if len(p) < len(prefix) || !slices.Equal(p[:len(prefix)], prefix) {
		return p, false
	}
	return p[len(prefix):], true
}

// String spells the path as the REST API does.
func (p Path) String() string {
	var text strings.Builder
	for i, step := range p {
		switch {
		case step.IsEntry:
			text.WriteString("[" + strconv.Itoa(step.Index) + "]")
		case i > 0:
			text.WriteString("." + step.Name)
		default:
			text.WriteString(step.Name)
		}
	}
	return text.String()
}
