package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	workbookPart  = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
	stylesPart    = "xl/styles.xml"
	// mostIndexBytes bounds each of those, which are decoded whole.
	mostIndexBytes = 16 << 20
	mostSheets     = 1000
)

// workbook is what is needed to read the cells of a sheet.
type workbook struct {
	sheets   []sheet
	formats  []cellFormat
	strings  sharedStrings
	from1904 bool
}

type sheet struct {
	name   string
	hidden bool
	file   *zip.File
}

type cellFormat uint8

const (
	plainFormat cellFormat = iota
	percentFormat
	dateFormat
)

func (r *reader) openWorkbook(files archive) (*grid, error) {
	r.account.Format = "xlsx"
	for _, part := range []string{workbookPart, relationsPart, stylesPart} {
		if f := files[part]; f != nil && f.UncompressedSize64 > mostIndexBytes {
			return nil, exceeds(mostIndexBytes, "bytes of styles and names")
		}
	}
	book, err := r.readIndex(files)
	if err != nil {
		return nil, r.damaged("workbook", err)
	}
	if len(book.sheets) > mostSheets {
		return nil, exceeds(mostSheets, "sheets")
	}
	chosen, err := r.pickSheet(book)
	if err != nil {
		return nil, err
	}
	for i, s := range book.sheets {
		if i != chosen {
			r.account.ignore(s.name, "other_sheet")
		}
	}
	r.account.Sheet = cleanName(book.sheets[chosen].name)
	return r.readSheet(book, book.sheets[chosen], r.options.Limits.Rows+mostListed+1)
}

// readIndex has excelize read the list of sheets and the styles. It is given no cells: its
// stream of rows hides their types and formats and ends in silence at damage, and its other
// readers hold the whole sheet as a tree.
func (r *reader) readIndex(files archive) (*workbook, error) {
	var index bytes.Buffer
	w := zip.NewWriter(&index)
	for _, part := range []string{"_rels/.rels", workbookPart, relationsPart, stylesPart} {
		if f := files[part]; f != nil && f.UncompressedSize64 <= mostIndexBytes {
			if err := w.Copy(f); err != nil {
				return nil, err
			}
		}
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	f, err := excelize.OpenReader(&index)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	properties, err := f.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	book := &workbook{from1904: properties.Date1904 != nil && *properties.Date1904, formats: formatsOf(f)}
	parts, sharedPart, err := r.readRelations(files)
	if err != nil {
		return nil, err
	}
	for _, s := range f.WorkBook.Sheets.Sheet {
		if file := parts[s.ID]; file != nil {
			book.sheets = append(book.sheets, sheet{s.Name, s.State != "" && s.State != "visible", file})
			delete(parts, s.ID)
		}
	}
	if len(book.sheets) == 0 {
		return nil, errors.New("it has no worksheet")
	}
	if sharedPart != nil {
		err = r.readXML(sharedPart, book.strings.read)
	}
	return book, err
}

// readRelations returns the worksheets' files by id, and the file of shared strings.
func (r *reader) readRelations(files archive) (sheets map[string]*zip.File, shared *zip.File, err error) {
	var relations struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	if files[relationsPart] == nil {
		return nil, nil, errors.New("it has no list of parts")
	}
	err = r.readXML(files[relationsPart], func(d *xml.Decoder) error { return d.Decode(&relations) })
	sheets = map[string]*zip.File{}
	for _, relation := range relations.Relationship {
		name, absolute := strings.CutPrefix(strings.ToLower(relation.Target), "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		switch path.Base(relation.Type) {
		case "worksheet":
			if files[name] == nil {
				return nil, nil, errors.New("a worksheet is missing")
			}
			sheets[relation.ID] = files[name]
			delete(files, name) // No part is read twice, so the limit on bytes bounds the work.
		case "sharedStrings":
			shared = files[name]
		}
	}
	return sheets, shared, err
}

func (r *reader) readXML(file *zip.File, read func(*xml.Decoder) error) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	//nolint:errorlint // RawToken returns io.EOF itself
	if err := read(xml.NewDecoder(watched{r.ctx, content})); err != io.EOF {
		return err
	}
	return nil
}

// literals are the parts of a number format that are shown as they stand, or set its colour or locale.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

// formatsOf classes each cell style by its number format.
func formatsOf(f *excelize.File) []cellFormat {
	if f.Styles == nil || f.Styles.CellXfs == nil {
		return nil
	}
	byID := map[int]cellFormat{9: percentFormat, 10: percentFormat}
	for _, ids := range [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}} { // Built in.
		for id := ids[0]; id <= ids[1]; id++ {
			byID[id] = dateFormat
		}
	}
	if f.Styles.NumFmts != nil {
		for _, format := range f.Styles.NumFmts.NumFmt {
			switch code := literals.ReplaceAllString(format.FormatCode, ""); {
			case strings.Contains(code, "%"):
				byID[format.NumFmtID] = percentFormat
			case strings.ContainsAny(code, "ymdhYMDH"):
				byID[format.NumFmtID] = dateFormat
			default:
				byID[format.NumFmtID] = plainFormat
			}
		}
	}
	formats := make([]cellFormat, len(f.Styles.CellXfs.Xf))
	for i, style := range f.Styles.CellXfs.Xf {
		if style.NumFmtID != nil {
			formats[i] = byID[*style.NumFmtID]
		}
	}
	return formats
}

// pickSheet takes the only visible sheet that holds a table, passing over covers and notes.
func (r *reader) pickSheet(book *workbook) (int, error) {
	names := make([]string, len(book.sheets))
	for i, s := range book.sheets {
		names[i] = s.name
	}
	if r.options.Sheet != "" {
		return r.chooseSheet("sheets", names)
	}
	if len(names) == 1 {
		return 0, nil
	}
	const probeRows, tableRows = 100, 10
	counts := make([]int, len(names))
	for i, s := range book.sheets {
		if s.hidden {
			continue
		}
		g, err := r.readSheet(book, s, probeRows)
		if err != nil {
			return 0, err
		}
		if err := g.scan(r.ctx, g.start, func(row row) bool {
			if hasNumber(row) {
				counts[i]++
			}
			return true
		}); err != nil {
			return 0, err
		}
	}
	most := slices.Max(counts)
	var tables []string
	for i, n := range counts {
		if n >= tableRows || (n > 0 && 2*n > most) {
			tables = append(tables, names[i])
		}
	}
	if len(tables) > 1 {
		return r.chooseSheet("sheets with numbers", tables)
	}
	return slices.Index(counts, most), nil
}
