package sheet

import (
	"regexp"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// oldWorkbookMagic starts an .xls file, and any workbook with a password.
const oldWorkbookMagic = "\xd0\xcf\x11\xe0"

// foreignFormats are those that are not read, but are known by their first bytes.
var foreignFormats = map[string]string{
	oldWorkbookMagic:   "an old Excel workbook (.xls) or one with a password",
	"%PDF-":            "a PDF document",
	"PAR1\x15":         "a Parquet file",
	"ARROW1\x00":       "an Arrow file",
	"SQLite format 3":  "an SQLite database",
	"\x89PNG":          "a picture",
	"\xff\xd8\xff":     "a picture",
	"BZh91AY":          "a bzip2 archive",
	"\xfd7zXZ":         "an xz archive",
	"\x28\xb5\x2f\xfd": "a Zstandard archive",
	"7z\xbc\xaf":       "a 7-Zip archive",
	"Rar!\x1a":         "a RAR archive",
}

var (
	markupStart = regexp.MustCompile(`(?i)^\s*<(!doctype|!--|\?xml|html|head|body|table|meta|div)`)
	jsonStart   = regexp.MustCompile(`^(\s*//.*)*\s*(\{\s*["'}]|\[\s*([\[\]{"']|null|NaN|-?[\d.eE+-]+\s*[,\]]))`)
)

// dosEnd is the byte with which DOS ends a file.
const dosEnd = "\x1a"

// textGrid makes a grid of CSV or JSON.
func (r *reader) textGrid(content string) (*Grid, error) {
	for magic, name := range foreignFormats {
		if strings.HasPrefix(content, magic) {
			return nil, unsupported(name)
		}
	}
	text, err := r.decode(content)
	if err != nil {
		return nil, err
	}
	text = withoutFence(strings.TrimRight(text, "\x00"+dosEnd))
	start := text[:min(len(text), 4096)]
	var g *Grid
	switch {
	case strings.TrimSpace(text) == "":
		return nil, Malformed("the file is empty")
	case strings.Contains(text, "\x00"):
		return nil, unsupported("binary, not text")
	case markupStart.MatchString(start):
		return nil, unsupported("a web page or XML, which is also what a failed download leaves")
	case jsonStart.MatchString(start):
		g, err = r.jsonGrid(text)
	default:
		g, err = r.csvGrid(text)
	}
	if err == nil && r.options.Sheet != "" {
		return nil, fault.Errorf(fault.UnusedOption, "sheet", "is set, but the file holds a single table")
	}
	return g, err
}

// withoutFence empties the lines of a Markdown code fence around the text.
func withoutFence(text string) string {
	const fence = "```"
	end := strings.IndexAny(text, "\r\n")
	if end > 0 && strings.HasPrefix(text, fence) {
		return strings.TrimSuffix(strings.TrimRight(text[end:], " \r\n"), fence)
	}
	return text
}
