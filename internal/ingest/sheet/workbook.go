package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

// The usual names of a workbook's parts.
const (
	workbookPart = "xl/workbook.xml"
	stylesPart   = "xl/styles.xml"
	stringsPart  = "xl/sharedstrings.xml"
)

// workbook is what is needed to read the cells of a sheet.
type workbook struct {
	sheets []worksheet
	// formats has that of each cell style.
	formats  []cellFormat
	strings  sharedStrings
	from1904 bool
}

type worksheet struct {
	name   string
	hidden bool
	part   *zip.File
	// formulas has what the last reading of the cells found.
	formulas *formulaAudit
}

// cellFormat says what a number format makes of a stored number.
type cellFormat uint8

const (
	plainFormat cellFormat = iota
	percentFormat
	dateFormat
)

// claimWorkbook raises the claim of memory by the sizes that the parts declare.
func (r *reader) claimWorkbook(files archive) error {
	size := 0
	for _, f := range files {
		size += int(f.UncompressedSize64)
	}
	return r.claim(size / 2) // Most of it is markup, which is not kept.
}

// loadWorkbook reads all but the cells, within the limits.
func (r *reader) loadWorkbook(files archive, mainPart string) (*workbook, error) {
	const maxIndexBytes, maxSheets = 16 << 20, 1000
	if err := r.claimWorkbook(files); err != nil {
		return nil, err
	}
	for _, name := range indexParts(mainPart) {
		if files[name] != nil && files[name].UncompressedSize64 > maxIndexBytes {
			return nil, Exceeds(maxIndexBytes, "bytes of styles and names")
		}
	}
	book, err := r.openWorkbook(files, mainPart)
	if err != nil {
		return nil, r.damaged("workbook", err)
	}
	if len(book.sheets) > maxSheets {
		return nil, Exceeds(maxSheets, "sheets")
	}
	return book, nil
}

// workbookGrid makes a grid of the sheet that holds the table.
func (r *reader) workbookGrid(files archive) (*Grid, error) {
	r.source.Format = XLSX
	book, err := r.loadWorkbook(files, workbookPart)
	if err != nil {
		return nil, err
	}
	chosen, err := r.chooseSheet(book)
	if err != nil {
		return nil, err
	}
	r.source.OtherSheets = slices.Delete(book.names(), chosen, chosen+1)
	r.source.Sheet = CleanName(book.sheets[chosen].name)
	g, err := r.sheetGrid(book, book.sheets[chosen], r.options.Limits.Rows+Margin+1)
	r.source.Warnings = append(r.source.Warnings, book.sheets[chosen].formulas.warnings()...)
	return g, err
}

func (b *workbook) names() []string {
	names := make([]string, len(b.sheets))
	for i, s := range b.sheets {
		names[i] = s.name
	}
	return names
}

// chooseSheet takes the sheet that the option names, or else the only visible one that holds a table,
// passing over covers and notes.
func (r *reader) chooseSheet(book *workbook) (int, error) {
	if r.options.Sheet != "" {
		return r.choosePart("sheets", book.names())
	}
	if len(book.sheets) == 1 {
		return 0, nil
	}
	const probeRows, tableRows = 100, 10
	rowsWithNumbers := make([]int, len(book.sheets))
	for i, s := range book.sheets {
		if s.hidden {
			continue
		}
		g, err := r.sheetGrid(book, s, probeRows)
		if err != nil {
			return 0, err
		}
		for row := range g.Rows(g.Start) {
			if row.HasNumber() || row.HasUncalculated() {
				rowsWithNumbers[i]++
			}
		}
		if err := g.Err(); err != nil {
			return 0, err
		}
	}
	most := slices.Max(rowsWithNumbers)
	var tables []string
	for i, n := range rowsWithNumbers {
		if n >= tableRows || 2*n > most {
			tables = append(tables, book.sheets[i].name)
		}
	}
	if len(tables) > 1 {
		return r.choosePart("sheets with numbers", tables)
	}
	return slices.Index(rowsWithNumbers, most), nil
}

// relationsOf returns the name of the part that says where the parts of a workbook are.
func relationsOf(mainPart string) string { return "xl/_rels/" + path.Base(mainPart) + ".rels" }

// indexParts are those that excelize decodes, each in one piece.
func indexParts(mainPart string) []string {
	return []string{"_rels/.rels", mainPart, relationsOf(mainPart), stylesPart}
}

// openIndex has excelize read the list of sheets and the styles. It is given no cells: its stream of rows hides
// their types and formats and ends in silence at damage, and its other readers hold the whole sheet as a tree.
func openIndex(files archive, mainPart string) (*excelize.File, error) {
	var index bytes.Buffer
	w := zip.NewWriter(&index)
	for _, name := range indexParts(mainPart) {
		if files[name] == nil {
			continue
		}
		if err := w.Copy(files[name]); err != nil {
			return nil, err
		}
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return excelize.OpenReader(&index)
}

// openWorkbook reads all but the cells. Any error means that the file is damaged.
func (r *reader) openWorkbook(files archive, mainPart string) (*workbook, error) {
	index, err := openIndex(files, mainPart)
	if err != nil {
		return nil, err
	}
	defer index.Close()
	properties, err := index.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	book := &workbook{from1904: properties.Date1904 != nil && *properties.Date1904, formats: cellFormats(index)}
	sheetParts, shared, err := r.readRelations(files, files[relationsOf(mainPart)])
	if err != nil {
		return nil, err
	}
	for _, s := range index.WorkBook.Sheets.Sheet {
		part, isWorksheet := sheetParts[s.ID]
		if !isWorksheet {
			continue
		}
		if part == nil {
			return nil, errors.New("a worksheet is missing")
		}
		book.sheets = append(book.sheets, worksheet{
			name:     s.Name,
			hidden:   s.State != "" && s.State != "visible",
			part:     part,
			formulas: &formulaAudit{pending: awaitsCalculation(index, files)},
		})
		delete(sheetParts, s.ID)
	}
	if len(book.sheets) == 0 {
		return nil, errors.New("it has no worksheet")
	}
	if shared != nil {
		err = r.readXML(shared, book.strings.read)
	}
	return book, err
}

// readRelations returns the part of each worksheet by its id, nil if it is missing, and that of the shared strings.
func (r *reader) readRelations(files archive, list *zip.File) (sheets archive, shared *zip.File, err error) {
	if list == nil {
		return nil, nil, errors.New("it has no list of parts")
	}
	var relations struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	err = r.readXML(list, func(d *xml.Decoder) error { return d.Decode(&relations) })
	sheets = archive{}
	shared = files[stringsPart]
	for _, relation := range relations.Relationship {
		name, absolute := strings.CutPrefix(partName(relation.Target), "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		switch path.Base(relation.Type) {
		case "worksheet":
			sheets[relation.ID] = files[name]
			delete(files, name) // No part is read twice, so the limit on bytes bounds the work.
		case "sharedStrings":
			shared = cmp.Or(files[name], shared)
		}
	}
	return sheets, shared, err
}

// readXML gives a part to read, which may end with io.EOF.
func (r *reader) readXML(part *zip.File, read func(*xml.Decoder) error) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	decoder := xml.NewDecoder(contextReader{r.ctx, content})
	decoder.CharsetReader = charset.NewReaderLabel
	if err := read(decoder); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// literals are the parts of a number format that are shown as they stand, or set its colour or locale.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

// cellFormats classes each cell style by its number format.
func cellFormats(index *excelize.File) []cellFormat {
	styles := index.Styles
	if styles == nil || styles.CellXfs == nil {
		return nil
	}
	// These ids are built in.
	byID := map[int]cellFormat{9: percentFormat, 10: percentFormat}
	for _, ids := range [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}} {
		for id := ids[0]; id <= ids[1]; id++ {
			byID[id] = dateFormat
		}
	}
	if styles.NumFmts != nil {
		for _, custom := range styles.NumFmts.NumFmt {
			code := literals.ReplaceAllString(custom.FormatCode, "")
			switch {
			case strings.Contains(code, "%"):
				byID[custom.NumFmtID] = percentFormat
			case strings.Contains(code, "#"), strings.Contains(code, "0.0"): // Any letters are a unit: #,##0 USD.
				byID[custom.NumFmtID] = plainFormat
			case strings.ContainsAny(code, "ymdhYMDH"):
				byID[custom.NumFmtID] = dateFormat
			default:
				byID[custom.NumFmtID] = plainFormat
			}
		}
	}
	formats := make([]cellFormat, len(styles.CellXfs.Xf))
	for i, style := range styles.CellXfs.Xf {
		if style.NumFmtID != nil {
			formats[i] = byID[*style.NumFmtID]
		}
	}
	return formats
}
