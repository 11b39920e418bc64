package sheet

import (
	"archive/zip"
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
	// maxPackings bounds the archives within each other.
	maxPackings = 3
	maxZipFiles = 10_000
)

func isGzip(content string) bool { return strings.HasPrefix(content, "\x1f\x8b") }

func isZip(content string) bool {
	return strings.HasPrefix(content, "PK\x03\x04") || strings.HasPrefix(content, "PK\x05\x06")
}

// contextReader ends a long read when its context ends.
type contextReader struct {
	ctx context.Context
	io.Reader
}

func (c contextReader) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Reader.Read(p)
}

// load returns all of a file. It reads in pieces and joins them once, so that it allocates twice the size and no more.
func (r *reader) load(file io.Reader) (string, error) {
	var pieces []string
	buffer := make([]byte, 32<<10)
	file = contextReader{r.ctx, file}
	size := 0
	for {
		n, err := file.Read(buffer)
		size += n
		if size > r.options.Limits.Bytes {
			return "", r.tooLarge(asLoaded)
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

// unpackGrid takes the content out of its archives and makes a grid of it.
func (r *reader) unpackGrid(content string) (*Grid, error) {
	for len(r.source.Packing) <= maxPackings {
		var err error
		switch {
		case isGzip(content):
			content, err = r.gunzip(content)
		case isZip(content):
			var files archive
			files, err = r.openZip(content)
			if err != nil {
				return nil, err
			}
			if files[workbookPart] != nil {
				return r.workbookGrid(files)
			}
			content, err = r.unzip(files)
		default:
			return r.textGrid(content)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, Exceeds(maxPackings, "archives within each other")
}

func (r *reader) gunzip(content string) (string, error) {
	r.source.Packing = append(r.source.Packing, "gzip")
	return r.expand(func() (io.ReadCloser, error) { return gzip.NewReader(strings.NewReader(content)) })
}

// expand returns all of a stream that may be far larger than its source. It reads the stream twice, first
// only to count, so that a bomb is refused without being held.
func (r *reader) expand(open func() (io.ReadCloser, error)) (string, error) {
	size, err := r.copyStream(io.Discard, open)
	if err != nil {
		return "", r.damaged("archive", err)
	}
	if size > int64(r.options.Limits.Bytes) {
		return "", r.tooLarge(asUnpacked)
	}
	if err := r.claim(int(size)); err != nil {
		return "", err
	}
	var content strings.Builder
	content.Grow(int(size))
	if _, err := r.copyStream(&content, open); err != nil {
		return "", r.damaged("archive", err)
	}
	return content.String(), nil
}

// copyStream copies a stream up to one byte past the limit, and returns the number of bytes.
func (r *reader) copyStream(to io.Writer, open func() (io.ReadCloser, error)) (int64, error) {
	from, err := open()
	if err != nil {
		return 0, err
	}
	defer from.Close()
	return io.Copy(to, io.LimitReader(contextReader{r.ctx, from}, int64(r.options.Limits.Bytes)+1))
}

// archive holds a zip's files by their partName.
type archive map[string]*zip.File

// partName writes a path in lower case, with forward slashes.
func partName(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

// openZip lists the files of a zip, and checks the sizes that they declare. The zip package holds them to those.
func (r *reader) openZip(content string) (archive, error) {
	const directoryEntry = "PK\x01\x02"
	if strings.Count(content, directoryEntry) > maxZipFiles {
		return nil, Exceeds(maxZipFiles, "files in an archive")
	}
	z, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, r.damaged("archive or workbook", err)
	}
	files := archive{}
	room := uint64(r.options.Limits.Bytes)
	for _, f := range z.File {
		if f.UncompressedSize64 > room {
			return nil, r.tooLarge(asUnpacked)
		}
		const encrypted = 1
		if f.Flags&encrypted != 0 && !r.forRecords { // For records it counts as damage, when it is read.
			return nil, unsupported("an archive with a password")
		}
		room -= f.UncompressedSize64
		files[partName(f.Name)] = f
	}
	return files, nil
}

// unzip returns the only file of an archive, or the one that the sheet option names.
func (r *reader) unzip(files archive) (string, error) {
	r.source.Packing = append(r.source.Packing, "zip")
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
		hidden := strings.HasPrefix(name, "__macosx/") || strings.HasPrefix(path.Base(name), ".")
		if !hidden && !strings.HasSuffix(name, "/") {
			names = append(names, name)
		}
	}
	if names == nil {
		return "", Malformed("the archive is empty")
	}
	slices.Sort(names)
	chosen, err := r.onlyOrChosenPart("files", names)
	if err != nil {
		return "", err
	}
	return r.expand(files[names[chosen]].Open)
}

// onlyOrChosenPart is choosePart where a single part needs no choosing. The sheet option is then left for
// a part inside that one, unless it names it.
func (r *reader) onlyOrChosenPart(kind string, names []string) (int, error) {
	if len(names) == 1 && Find(names, r.options.Sheet) < 0 {
		return 0, nil
	}
	return r.choosePart(kind, names)
}

// choosePart returns the position of the part that the sheet option names, and uses the option up.
// kind is what a message calls the parts.
func (r *reader) choosePart(kind string, names []string) (int, error) {
	wanted := r.options.Sheet
	if wanted == "" {
		return 0, fault.Errorf(Ambiguous, "sheet", "the file has several %s: %s; set sheet to the one to read",
			kind, QuoteNames(names))
	}
	i := Find(names, wanted)
	if i < 0 {
		return 0, fault.Errorf(fault.InvalidValue, "sheet", "there is no %s; the %s are %s",
			faults.Quote(wanted), kind, QuoteNames(names))
	}
	r.options.Sheet = ""
	r.source.Sheet = strings.Clone(faults.Clip(names[i]))
	return i, nil
}
