package table

import (
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

var (
	markupStart = regexp.MustCompile(`(?i)^\s*<(!doctype|!--|\?xml|html|head|body|table|meta|div)`)
	jsonStart   = regexp.MustCompile(`^(\s*//.*)*\s*(\{\s*["'}]|\[\s*([\[\]{"']|null|NaN|-?[\d.eE+-]+\s*[,\]]))`)
)

// openText makes a grid of CSV or JSON.
func (r *reader) openText(content string) (*grid, error) {
	for _, format := range foreignFormats {
		if strings.HasPrefix(content, format.magic) {
			return nil, unsupported(format.name)
		}
	}
	text, err := r.decode(content)
	if err != nil {
		return nil, err
	}
	text = withoutFence(strings.TrimRight(text, "\x00\x1a")) // DOS ends a file with 0x1A.
	var g *grid
	switch start := text[:min(len(text), 4096)]; {
	case strings.TrimSpace(text) == "":
		return nil, malformed("the file is empty")
	case strings.Contains(text, "\x00"):
		return nil, unsupported("binary, not text")
	case markupStart.MatchString(start):
		return nil, unsupported("a web page or XML, which is also what a failed download leaves")
	case jsonStart.MatchString(start):
		g, err = r.openJSON(text)
	default:
		g, err = r.openCSV(text)
	}
	if err == nil && r.options.Sheet != "" {
		err = fault.Errorf(fault.UnusedOption, "sheet", "is set, but the file holds a single table")
	}
	return g, err
}

// withoutFence empties the lines of a Markdown code fence around the text.
func withoutFence(text string) string {
	const fence = "```"
	if end := strings.IndexAny(text, "\r\n"); end > 0 && strings.HasPrefix(text, fence) {
		return strings.TrimSuffix(strings.TrimRight(text[end:], " \r\n"), fence)
	}
	return text
}

// decode returns the content as UTF-8 without a byte-order mark.
func (r *reader) decode(content string) (string, error) {
	name, charset, err := r.findEncoding(content)
	if err != nil {
		return "", err
	}
	r.account.Encoding = name
	if name != "utf-8" || !utf8.ValidString(content) {
		content, err = r.inflate(func() (io.ReadCloser, error) {
			return io.NopCloser(charset.NewDecoder().Reader(strings.NewReader(content))), nil
		})
	}
	return strings.TrimLeft(content, "\ufeff"), err
}

func (r *reader) findEncoding(content string) (string, encoding.Encoding, error) {
	var named encoding.Encoding
	if label := r.options.Encoding; label != "" {
		var err error
		if named, err = htmlindex.Get(label); err != nil || named == encoding.Replacement {
			return "", nil, fault.Errorf(fault.InvalidValue, "encoding",
				"%s is unknown; use a label such as utf-8, utf-16le, windows-1250 or shift_jis", faults.Quote(label))
		}
	}
	// In UTF-16, every second byte of digits and Latin letters is zero.
	var zeros [2]int
	start := content[:min(len(content), 1024)]
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case strings.HasPrefix(content, "\xef\xbb\xbf"):
		return "utf-8", unicode.UTF8, nil
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"), strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return "utf-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case strings.HasPrefix(content, "\xff\xfe"), 4*zeros[1] > len(start) && 8*zeros[0] < zeros[1]:
		return "utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case strings.HasPrefix(content, "\xfe\xff"), 4*zeros[0] > len(start) && 8*zeros[1] < zeros[0]:
		return "utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case named != nil:
		name, err := htmlindex.Name(named)
		return name, named, err
	case utf8.ValidString(content):
		return "utf-8", unicode.UTF8, nil
	case mostlyUTF8(content):
		r.account.warnf(Assumed,
			"the file was read as UTF-8, though a few bytes are not; if names look wrong, set encoding")
		return "utf-8", unicode.UTF8, nil
	}
	r.account.warnf(Assumed, "the file is not UTF-8 and was read as windows-1252; if names look wrong, set encoding")
	return "windows-1252", charmap.Windows1252, nil
}

// mostlyUTF8 says whether most of what lies beyond ASCII is valid, which in a code page it seldom is.
func mostlyUTF8(content string) bool {
	balance := 0
	for _, c := range content {
		if c == utf8.RuneError {
			balance -= 2
		} else if c >= utf8.RuneSelf {
			balance++
		}
	}
	return balance > 0
}
