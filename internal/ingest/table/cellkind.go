package table

type cellKind uint8

const (
	emptyCell cellKind = iota
	gapCell
	// errorCell stands where a number should, such as #DIV/0! or inf.
	errorCell
	numberCell
	dateCell
	textCell
	cellKinds
)

func kindOf(cell string) cellKind {
	if _, ok := parseNumeral(cell); ok {
		return numberCell
	}
	return kindOfOther(cell)
}

// kindOfOther takes a cell that is not a number.
func kindOfOther(cell string) cellKind {
	switch {
	case cell == "":
		return emptyCell
	case isGap(cell):
		return gapCell
	case isError(cell):
		return errorCell
	}
	if _, ok := parseStamp(cell); ok {
		return dateCell
	}
	return textCell
}
