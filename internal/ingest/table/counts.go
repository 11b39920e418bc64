package table

import "github.com/riskd/riskd/internal/ingest/sheet"

// cellCounts counts what one column of the file holds, in its rows of data.
type cellCounts struct {
	numbers int
	// texts are the cells that are neither numbers nor gaps.
	texts tally
	// points and commas count the numbers that show that decimal mark.
	points, commas int
	// unclearPoints and unclearCommas have those such as 1.234 and 1,234, whose value depends on the mark.
	unclearPoints, unclearCommas tally
	// percents counts the numbers with a percent sign, and plain the others that are not zero.
	percents, plain int
	// amounts counts the numbers with a currency.
	amounts int

	// integers counts the numbers up to the first that could not be a row's number. The rest describes those.
	integers    int
	first, last int
	// unitSteps counts those that are one more or less than the one before, and falls those that are less.
	unitSteps, falls int
}

// add counts the next cell of the column.
func (c *cellCounts) add(line int, cell string) {
	n, ok := sheet.ParseNumber(cell)
	if !ok {
		if !sheet.IsGap(cell) {
			c.texts.add(line, cell)
		}
		return
	}
	if c.integers == c.numbers {
		if x, ok := n.Count(); ok {
			c.addInteger(x)
		}
	}
	c.numbers++
	switch n.Evidence() {
	case sheet.ShowsPoint:
		c.points++
	case sheet.ShowsComma:
		c.commas++
	case sheet.UnclearPoint:
		c.unclearPoints.add(line, cell)
	case sheet.UnclearComma:
		c.unclearCommas.add(line, cell)
	case sheet.NoEvidence:
	}
	if n.Money {
		c.amounts++
	}
	if n.Percent {
		c.percents++
	} else if !n.IsZero() {
		c.plain++
	}
}

// addInteger counts one more that could be a row's number.
func (c *cellCounts) addInteger(x int) {
	c.integers++
	if c.integers == 1 {
		c.first = x
	} else if x == c.last+1 || x == c.last-1 {
		c.unitSteps++
	}
	if x < c.last {
		c.falls++
	}
	c.last = x
}

// isEmpty reports whether the column has only gaps.
func (c *cellCounts) isEmpty() bool { return c.numbers+c.texts.count == 0 }

// mark returns the decimal mark that most of the column's numbers show, or 0 if they do not tell.
// A stray 12,5 does not outweigh a column of 1.234.
func (c *cellCounts) mark() sheet.Mark {
	switch {
	case c.points > c.commas && 20*c.points > c.unclearCommas.count:
		return sheet.Point
	case c.commas > c.points && 20*c.commas > c.unclearPoints.count:
		return sheet.Comma
	case c.points > 0 && c.points == c.commas:
		return sheet.Point
	}
	return 0
}
