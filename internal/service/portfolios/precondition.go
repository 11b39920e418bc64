package portfolios

import "fmt"

// ETag returns the entity tag of a version. A name never gives a number twice, so that is all it takes.
func ETag(version int64) string { return fmt.Sprintf(`"%d"`, version) }
