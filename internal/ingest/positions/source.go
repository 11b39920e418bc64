package positions

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/fault"
)

// mostTitles bounds the lines above the header.
const mostTitles = 50

// source returns the next row's number and cells, or io.EOF.
type source func() (line int, cells []string, err error)

func (r *reader) open(ctx context.Context, file io.Reader) ([]row, error) {
	content, err := load(file)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(content, []byte("\x1f\x8b")) {
		if content, err = gunzip(ctx, content); err != nil {
			return nil, err
		}
	}
	switch {
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return r.readWorkbook(ctx, content)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, fault.Errorf(table.UnsupportedFormat, "",
			"this is an xls or an encrypted workbook: save it as xlsx or CSV")
	}
	text, err := r.decode(content)
	if err != nil {
		return nil, err
	}
	return r.readText(ctx, text)
}

func load(file io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if len(content) > MaxBytes {
		return nil, errTooLarge()
	}
	return content, err
}

// perByte is the memory that reading positions takes for each byte of their text.
const perByte = 12

// gunzip first only counts, so that it holds no more than the context's claim of memory allows.
func gunzip(ctx context.Context, content []byte) ([]byte, error) {
	var size int64
	packed, err := gzip.NewReader(bytes.NewReader(content))
	if err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(packed, MaxBytes+1))
	}
	switch {
	case size > MaxBytes:
		return nil, errTooLarge()
	case err != nil:
		return nil, malformed("the gzip file is damaged: %v", err)
	}
	if err := cmp.Or(memory.Raise(ctx, perByte*size), packed.Reset(bytes.NewReader(content))); err != nil {
		return nil, err
	}
	return load(packed)
}

func errTooLarge() error {
	return fault.Errorf(fault.LimitExceeded, "", "the file is above the limit of %d MiB", MaxBytes>>20)
}

// claimWorkbook goes by the sizes that the parts declare. It leaves damage to the reader.
func claimWorkbook(ctx context.Context, content []byte) error {
	var size uint64
	if files, err := zip.NewReader(bytes.NewReader(content), int64(len(content))); err == nil {
		for _, f := range files.File {
			size += min(f.UncompressedSize64, MaxBytes+1)
		}
	}
	if size > MaxBytes {
		return errTooLarge()
	}
	return memory.Raise(ctx, perByte/2*int64(size)) // Most of it is markup.
}

func (r *reader) decode(content []byte) (string, error) {
	charset := utf.UTF8
	marked := bytes.HasPrefix(content, []byte("\xff\xfe")) || bytes.HasPrefix(content, []byte("\xfe\xff"))
	switch zero := bytes.IndexByte(content[:min(len(content), 2)], 0); {
	case r.Encoding != "":
		var err error
		if charset, err = htmlindex.Get(r.Encoding); err != nil {
			return "", fault.Errorf(fault.InvalidValue, "encoding",
				"%.40q is unknown; use a label such as utf-8 or windows-1250", r.Encoding)
		}
	case zero == 0:
		charset = utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	case zero == 1:
		charset = utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case marked || utf8.Valid(content):
	case bytes.ContainsFunc(content, func(c rune) bool { return c >= utf8.RuneSelf && c != utf8.RuneError }):
		r.warn(table.Assumed,
			"the file was read as UTF-8, though some bytes are not; if names look wrong, set encoding")
	default:
		charset = charmap.Windows1252
		r.warn(table.Assumed, "the file is not UTF-8 and was read as windows-1252; if names look wrong, set encoding")
	}
	text, _, err := transform.Bytes(utf.BOMOverride(charset.NewDecoder()), content)
	if err != nil {
		return "", malformed("the file is not text: %v", err)
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "").Replace(string(text)), nil
}

// readText takes the first separator under which there is a header.
func (r *reader) readText(ctx context.Context, text string) ([]row, error) {
	r.unit = "line"
	for _, separator := range ",;\t|" {
		lines := csv.NewReader(strings.NewReader(text))
		lines.Comma = separator
		lines.FieldsPerRecord = -1
		lines.ReuseRecord = true
		lines.LazyQuotes, lines.TrimLeadingSpace = true, separator != '\t'
		next := func() (int, []string, error) {
			cells, err := lines.Read()
			if err != nil {
				return 0, nil, err
			}
			line, _ := lines.FieldPos(0)
			if r.header != nil && slices.ContainsFunc(cells, func(cell string) bool {
				return r.swallowsRows(cell, separator)
			}) {
				return 0, nil, malformed("line %d opens a quote that takes in the lines after it", line)
			}
			return line, cells, nil
		}
		if h := r.findHeader(next); h != nil {
			r.separator = separator
			return r.readRows(ctx, h, next)
		}
	}
	return nil, r.errNoHeader()
}

// swallowsRows tells a stray quote from a note of several lines.
func (r *reader) swallowsRows(cell string, separator rune) bool {
	_, rest, broken := strings.Cut(cell, "\n")
	return broken && strings.Count(rest, string(separator)) >= max(r.header.columns[asset], r.header.columns[amount])
}

func (r *reader) readWorkbook(ctx context.Context, content []byte) (rows []row, err error) {
	r.unit = "row"
	if err := claimWorkbook(ctx, content); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{
		UnzipSizeLimit:    MaxBytes,
		UnzipXMLSizeLimit: MaxBytes,
	})
	if err != nil {
		return nil, malformed("this is no xlsx workbook that can be read: %v", err)
	}
	defer book.Close()
	names := book.GetSheetList()
	if r.Sheet != "" {
		names = slices.DeleteFunc(names, func(name string) bool { return !strings.EqualFold(name, r.Sheet) })
		if len(names) == 0 {
			return nil, fault.Errorf(fault.InvalidValue, "sheet", "the workbook has no sheet %.40q", r.Sheet)
		}
	}
	chosen := ""
	for _, name := range names {
		next, err := sheetRows(book, name)
		if err != nil {
			return nil, err
		}
		if h := r.findHeader(next); h != nil && chosen != "" {
			return nil, fault.Errorf(table.Ambiguous, "sheet",
				"both %.40q and %.40q hold positions: name one in sheet", chosen, name)
		} else if h != nil {
			if rows, err = r.readRows(ctx, h, next); err != nil {
				return nil, err
			}
			chosen = name
		}
	}
	if chosen == "" {
		return nil, r.errNoHeader()
	}
	return rows, nil
}

func sheetRows(book *excelize.File, name string) (source, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, malformed("the sheet %.40q is damaged: %v", name, err)
	}
	line := 0
	return func() (int, []string, error) {
		line++
		if !rows.Next() && rows.Error() == nil {
			return 0, nil, io.EOF
		}
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err = errors.Join(rows.Error(), err); err != nil {
			return 0, nil, malformed("the sheet %.40q is damaged at row %d: %v", name, line, err)
		}
		return line, cells, nil
	}, nil
}

func trimAll(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Cf, c) })
	}
	return cells
}

func (r *reader) findHeader(next source) *header {
	for range mostTitles {
		_, cells, err := next()
		if err != nil || len(cells) > MaxColumns {
			return nil
		}
		if h := r.asHeader(trimAll(cells)); h != nil {
			return h
		}
	}
	return nil
}

// readRows leaves out empty rows and repeats of the header.
func (r *reader) readRows(ctx context.Context, h *header, next source) (rows []row, err error) {
	for err = r.adopt(h); err == nil; err = ctx.Err() {
		line, cells, err := next()
		switch {
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		case len(rows) == MaxRows:
			return nil, fault.Errorf(fault.LimitExceeded, "", "the file has more than %d rows", MaxRows)
		}
		if row := h.read(line, trimAll(cells)); row.filled > 0 && !slices.Equal(cells, h.cells) {
			rows = append(rows, row)
		}
	}
	return nil, err
}
