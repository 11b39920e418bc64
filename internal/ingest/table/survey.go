package table

import (
	"strings"
)

// survey counts what one column of the file holds.
type survey struct {
	numbers, gaps int
	texts         tally
	// points and commas count the numbers that are well formed under that decimal mark alone.
	points, commas int
	// either has those that are under both, with different values: 1.234 and 1,234.
	eitherPoint, eitherComma tally
	// percents counts the numbers with a percent sign, and bare the others that are not zero.
	percents, bare int
	// amounts counts the numbers with a currency.
	amounts int
	// steps counts the whole numbers that are one more than the one before, or one less.
	integers, steps, first, last int
	// falls counts the whole numbers that are less than the one before.
	falls int
}

func (s *survey) add(line int, cell string) {
	n, ok := parseNumeral(cell)
	switch {
	case !ok && isGap(cell):
		s.gaps++
		return
	case !ok:
		s.texts.add(line, cell)
		return
	case n.typed || !n.marked:
	case !n.comma:
		s.points++
	case !n.point:
		s.commas++
	case strings.Contains(n.body, ","):
		s.eitherComma.add(line, cell)
	default:
		s.eitherPoint.add(line, cell)
	}
	s.numbers++
	if n.money {
		s.amounts++
	}
	if n.percent {
		s.percents++
	} else if n.body[0] != '0' || strings.Trim(n.body, "0.,") != "" {
		s.bare++
	}
	if s.integers == s.numbers-1 && !n.marked && !n.negative {
		x, _ := leadingNumber(n.body)
		s.integers++
		if s.integers == 1 {
			s.first = x
		} else if x == s.last+1 || x == s.last-1 {
			s.steps++
		}
		if x < s.last {
			s.falls++
		}
		s.last = x
	}
}
