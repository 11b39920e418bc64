package sheet

import (
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

const byteOrderMark = "\ufeff"

// decode returns the content as UTF-8 without a byte-order mark.
func (r *reader) decode(content string) (string, error) {
	name, charset, err := r.findEncoding(content)
	if err != nil {
		return "", err
	}
	r.source.Encoding = name
	if name != "utf-8" || !utf8.ValidString(content) {
		content, err = r.expand(func() (io.ReadCloser, error) {
			return io.NopCloser(charset.NewDecoder().Reader(strings.NewReader(content))), nil
		})
	}
	return strings.TrimLeft(content, byteOrderMark), err
}

// findEncoding goes by a byte-order mark or the zeros of UTF-16, then by the option, and last by whether
// the content is valid UTF-8.
func (r *reader) findEncoding(content string) (name string, charset encoding.Encoding, err error) {
	label := r.options.Encoding
	stated, err := htmlindex.Get(label)
	if label != "" && (err != nil || stated == encoding.Replacement) {
		examples := "utf-8, utf-16le, windows-1250 or shift_jis"
		if r.forRecords {
			examples = "utf-8 or windows-1250"
		}
		return "", nil, fault.Errorf(fault.InvalidValue, "encoding", "%s is unknown; use a label such as %s",
			faults.Quote(label), examples)
	}
	switch {
	case strings.HasPrefix(content, byteOrderMark):
		if r.forRecords && label == "" && !utf8.ValidString(content) {
			r.assumeUTF8()
			return "utf-8", encoding.Nop, nil
		}
		return "utf-8", unicode.UTF8, nil
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"), strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return "utf-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case strings.HasPrefix(content, "\xff\xfe"), r.hasZerosOfUTF16(content, 1):
		return "utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case strings.HasPrefix(content, "\xfe\xff"), r.hasZerosOfUTF16(content, 0):
		return "utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case label != "":
		name, err = htmlindex.Name(stated)
		return name, stated, err
	case utf8.ValidString(content):
		return "utf-8", unicode.UTF8, nil
	case r.isDamagedUTF8(content):
		r.assumeUTF8()
		return "utf-8", unicode.UTF8, nil
	}
	name = "windows-1252"
	if !r.forRecords {
		name = cmp.Or(codePageOf(content), name)
	}
	r.assume("the file is not UTF-8 and was read as %s; "+encodingAdvice, name)
	charset, err = htmlindex.Get(name)
	return name, charset, err
}

// encodingAdvice ends each warning that an encoding was guessed.
const encodingAdvice = "if names look wrong, set encoding"

// GuessesEncoding reports whether a warning says that the encoding was assumed.
func GuessesEncoding(w fault.Warning) bool {
	return w.Code == Assumed && strings.HasSuffix(w.Message, encodingAdvice)
}

// codePages lists encodings with words that head a table of prices in their languages. A header has too little
// text for statistics of letters, but the wrong encoding hardly ever makes one of these words of it.
var codePages = []struct{ label, words string }{
	{"shift_jis", japaneseHeadings},
	{"euc-jp", japaneseHeadings},
	{"gbk", "日期 时间 收盘 开盘 价格 净值 代码"},
	{"big5", "日期 時間 收盤 開盤 價格 淨值 代號"},
	{"euc-kr", "날짜 일자 종가 시가 가격 종목"},
	{"windows-1251", "Дата дата ДАТА Цена Курс Закрытие"},
	{"windows-1250", "Zamknięcie Najwyższy Najniższy Otevření Zavření Závěr"},
	{"windows-1254", "Kapanış Açılış Şimdi"},
	{"windows-1253", "Ημερομηνία Κλείσιμο"},
}

const japaneseHeadings = "日付 年月日 日時 終値 始値 価格 価額 銘柄"

// codePageOf returns the label of the encoding in which the start of a file has known headings, or "".
func codePageOf(content string) string {
	start := content[:min(len(content), 4096)]
	for _, page := range codePages {
		charset, _ := htmlindex.Get(page.label)
		text, _ := charset.NewDecoder().String(start) // What it cannot decode is replaced.
		for word := range strings.FieldsSeq(page.words) {
			if strings.Contains(text, word) {
				return page.label
			}
		}
	}
	return ""
}

// hasZerosOfUTF16 reports whether the byte at highByte, 0 or 1, tends to be zero in each pair, as it is in the
// digits and Latin letters of UTF-16. Records may have few of those, and go by their first character.
func (r *reader) hasZerosOfUTF16(content string, highByte int) bool {
	start := content[:min(len(content), 1024)]
	if r.forRecords {
		return r.options.Encoding == "" && strings.IndexByte(start, 0) == highByte
	}
	var zeros [2]int
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	return 4*zeros[highByte] > len(start) && 8*zeros[1-highByte] < zeros[highByte]
}

// isDamagedUTF8 reports whether invalid UTF-8 has stray bytes, rather than being in a code page, where a valid
// character beyond ASCII is rare. A grid needs twice as many of those as bad bytes, and records only one.
func (r *reader) isDamagedUTF8(content string) bool {
	valid, invalid := 0, 0
	for _, c := range content {
		if c == utf8.RuneError {
			invalid++
		} else if c >= utf8.RuneSelf {
			valid++
		}
	}
	return valid > 2*invalid || (r.forRecords && valid > 0)
}

func (r *reader) assumeUTF8() {
	amount := "a few"
	if r.forRecords {
		amount = "some"
	}
	r.assume("the file was read as UTF-8, though %s bytes are not; "+encodingAdvice, amount)
}
