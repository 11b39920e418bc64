package positions

import (
	"cmp"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// plainForm is equal for names that differ only in spacing, or in how Unicode writes their letters.
func plainForm(name string) string {
	if len(name) > sheet.MaxNameBytes { // It would be cut, and could then equal another.
		return name
	}
	return sheet.CleanName(norm.NFKC.String(name))
}

// nameKey is equal for names of portfolios that count as one: those of one plainForm, in any letter case.
func nameKey(name string) string { return cases.Fold().String(plainForm(name)) }

// portfolioOf returns the name of a row's portfolio.
func (r *reader) portfolioOf(row row) string {
	if !r.header.has(portfolioName) {
		return cmp.Or(r.Portfolio, "portfolio")
	}
	return row.cells[portfolioName]
}

// spelling returns a portfolio's name as the file first wrote it, or else as it is.
func (r *reader) spelling(name string) string { return cmp.Or(r.spellings[nameKey(name)], name) }

// unifyNames gives all rows of a portfolio one spelling of its name, and each asset that of the data.
func (r *reader) unifyNames() {
	assetOf := map[string]string{}
	for _, name := range r.Assets {
		r.assets[name] = true
		form := nameKey(name)
		if _, taken := assetOf[form]; taken {
			name = "" // Either could be meant.
		}
		assetOf[form] = name
	}
	settled := map[string]string{"": ""}
	for i := range r.rows {
		cells := &r.rows[i].cells
		if !r.isAsset(cells[asset]) {
			cells[asset] = r.respell(r.rows[i], assetOf[nameKey(cells[asset])])
		}
		name := cells[portfolioName]
		if _, seen := settled[name]; !seen {
			settled[name] = r.spelling(name)
			r.spellings[nameKey(name)] = settled[name]
			if settled[name] != name {
				r.warn(sheet.Assumed, "%.100q on %s was taken for the portfolio %.100q; if they are two, rename one",
					name, r.records.Locate(r.rows[i].line), settled[name])
			}
		}
		cells[portfolioName] = settled[name]
	}
}

// respell returns the name that a row's asset has in the data, if it has one, and warns of another letter case.
func (r *reader) respell(row row, inData string) string {
	written := row.cells[asset]
	if inData != "" && plainForm(written) != plainForm(inData) {
		r.warn(sheet.Assumed, "%.100q on %s was taken for the series %.100q",
			written, r.records.Locate(row.line), inData)
	}
	return cmp.Or(inData, written)
}

// isAsset reports whether the data have a series of this name.
func (r *reader) isAsset(name string) bool { return r.assets[name] }
