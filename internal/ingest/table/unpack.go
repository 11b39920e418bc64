package table

import (
	"archive/zip"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

const (
	mostPackings = 3
	mostZipFiles = 10_000
)

// foreignFormats are known by their first bytes.
var foreignFormats = []struct{ magic, name string }{
	{"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls) or one with a password"},
	{"%PDF-", "a PDF document"},
	{"PAR1\x15", "a Parquet file"},
	{"ARROW1\x00", "an Arrow file"},
	{"SQLite format 3", "an SQLite database"},
	{"\x89PNG", "a picture"},
	{"\xff\xd8\xff", "a picture"},
	{"BZh91AY", "a bzip2 archive"},
	{"\xfd7zXZ", "an xz archive"},
	{"\x28\xb5\x2f\xfd", "a Zstandard archive"},
	{"7z\xbc\xaf", "a 7-Zip archive"},
	{"Rar!\x1a", "a RAR archive"},
}

func unsupported(what string) error {
	return fault.Errorf(UnsupportedFormat, "", "the file is %s; save the table as CSV, xlsx or JSON", what)
}

// watched ends a long read when its context ends.
type watched struct {
	ctx context.Context
	io.Reader
}

func (w watched) Read(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Reader.Read(p)
}

// load reads in pieces and joins them once, so that it allocates twice the size and no more.
func (r *reader) load(file io.Reader) (string, error) {
	var pieces []string
	buffer := make([]byte, 32<<10)
	file = watched{r.ctx, file}
	for size := 0; ; {
		n, err := file.Read(buffer)
		size += n
		if size > r.options.Limits.Bytes {
			return "", exceeds(r.options.Limits.Bytes, "bytes")
		}
		pieces = append(pieces, string(buffer[:n]))
		if err == io.EOF {
			return strings.Join(pieces, ""), nil
		}
		if err != nil {
			return "", fmt.Errorf("read the file: %w", err)
		}
	}
}

// open takes the content out of its packing and makes a grid of it.
func (r *reader) open(content string) (*grid, error) {
	for len(r.account.Packing) <= mostPackings {
		var err error
		switch {
		case strings.HasPrefix(content, "\x1f\x8b"):
			r.account.Packing = append(r.account.Packing, "gzip")
			content, err = r.inflate(func() (io.ReadCloser, error) {
				return gzip.NewReader(strings.NewReader(content))
			})
		case strings.HasPrefix(content, "PK\x03\x04"), strings.HasPrefix(content, "PK\x05\x06"):
			var files archive
			if files, err = r.openZip(content); err != nil {
				return nil, err
			}
			if files[workbookPart] != nil {
				if err := r.claim(files.unpacked()/2, 0, 0, 0); err != nil { // Most of it is markup, which is not kept.
					return nil, err
				}
				return r.openWorkbook(files)
			}
			r.account.Packing = append(r.account.Packing, "zip")
			content, err = r.unzip(files)
		default:
			return r.openText(content)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, exceeds(mostPackings, "archives within each other")
}

// inflate unpacks twice: first only to count, so that a bomb is refused without being held.
func (r *reader) inflate(open func() (io.ReadCloser, error)) (string, error) {
	limit := r.options.Limits.Bytes
	var content strings.Builder
	for _, to := range []io.Writer{io.Discard, &content} {
		from, err := open()
		if err != nil {
			return "", r.damaged("archive", err)
		}
		size, err := io.Copy(to, io.LimitReader(watched{r.ctx, from}, int64(limit)+1))
		from.Close()
		switch {
		case err != nil:
			return "", r.damaged("archive", err)
		case size > int64(limit):
			return "", exceeds(limit, "bytes when unpacked")
		case to == io.Discard:
			if err := r.claim(int(size), 0, 0, 0); err != nil {
				return "", err
			}
			content.Grow(int(size))
		}
	}
	return content.String(), nil
}

// damaged blames the file for an error, unless the context caused it.
func (r *reader) damaged(what string, err error) error {
	return cmp.Or(r.ctx.Err(),
		malformed("the %s is damaged or cut short (%s)", what, faults.Shorten(err.Error(), 200)))
}

// archive holds a zip's files by their names in lower case.
type archive map[string]*zip.File

func (a archive) unpacked() (size int) {
	for _, f := range a {
		size += int(f.UncompressedSize64)
	}
	return size
}

// openZip checks the sizes that the files declare. The zip package holds them to those.
func (r *reader) openZip(content string) (archive, error) {
	const directoryEntry = "PK\x01\x02"
	if strings.Count(content, directoryEntry) > mostZipFiles {
		return nil, exceeds(mostZipFiles, "files in an archive")
	}
	z, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, r.damaged("archive or workbook", err)
	}
	files := archive{}
	room := uint64(r.options.Limits.Bytes)
	for _, f := range z.File {
		if f.UncompressedSize64 > room {
			return nil, exceeds(r.options.Limits.Bytes, "bytes when unpacked")
		}
		if f.Flags&1 != 0 {
			return nil, unsupported("an archive with a password")
		}
		room -= f.UncompressedSize64
		files[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	return files, nil
}

// unzip returns the only file of an archive, or the one that the sheet option names.
func (r *reader) unzip(files archive) (string, error) {
	switch {
	case files["xl/workbook.bin"] != nil:
		return "", unsupported("a binary Excel workbook (.xlsb)")
	case files["content.xml"] != nil && files["mimetype"] != nil:
		return "", unsupported("an OpenDocument file")
	case files["[content_types].xml"] != nil || files["index/document.iwa"] != nil:
		return "", unsupported("an office document, but no Excel workbook")
	}
	var names []string
	for name := range files {
		if !strings.HasSuffix(name, "/") && !strings.HasPrefix(name, "__macosx/") &&
			!strings.HasPrefix(path.Base(name), ".") {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	chosen := 0
	switch {
	case len(names) == 0:
		return "", malformed("the archive is empty")
	case len(names) > 1 || find(names, r.options.Sheet) == 0:
		var err error
		if chosen, err = r.chooseSheet("files", names); err != nil {
			return "", err
		}
	}
	return r.inflate(files[names[chosen]].Open)
}

// chooseSheet uses up the sheet option on one of several parts.
func (r *reader) chooseSheet(parts string, names []string) (int, error) {
	wanted := r.options.Sheet
	if wanted == "" {
		return 0, fault.Errorf(Ambiguous, "sheet", "the file has several %s: %s; set sheet to the one to read",
			parts, list(names))
	}
	i := find(names, wanted)
	if i < 0 {
		return 0, fault.Errorf(fault.InvalidValue, "sheet", "there is no %s; the %s are %s",
			faults.Quote(wanted), parts, list(names))
	}
	r.options.Sheet = ""
	r.account.Sheet = strings.Clone(faults.Clip(names[i]))
	return i, nil
}
