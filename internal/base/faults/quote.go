package faults

import (
	"fmt"
	"strconv"
	"strings"
)

// Clip makes a caller's text short and valid enough to repeat in an error.
func Clip(text string) string {
	const maxBytes = 64
	return Shorten(text, maxBytes)
}

// Shorten cuts text to about maxBytes of valid UTF-8.
func Shorten(text string, maxBytes int) string {
	if len(text) > maxBytes {
		return strings.ToValidUTF8(text[:maxBytes], "") + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// Quote is Clip in quotation marks.
func Quote(text string) string {
	return strconv.Quote(Clip(text))
}

// List joins the first few names for a message.
func List(names []string) string {
	const shown = 10
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
