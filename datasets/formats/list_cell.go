package formats

import (
	"iter"
	"strings"
	"unicode"
)

// isList recognises a cell such as "[0.1, 0.2]", which is how pandas saves a list or an array, a tuple
// "(0.1, 0.2)", and "{0.1,0.2}" from a database. "(1,234.5)" is not one: accounts write negative numbers so.
func isList(cell string) bool {
	if len(cell) < 2 {
		return false
	}
	switch inside := cell[1 : len(cell)-1]; [2]byte{cell[0], cell[len(cell)-1]} {
	case [2]byte{'[', ']'}, [2]byte{'{', '}'}:
		return true
	case [2]byte{'(', ')'}:
		if strings.Contains(inside, ", ") {
			return true
		}
		_, isNumber := parseNumber(inside)
		return !isNumber && strings.ContainsAny(inside, ", ") && (len(inside) > maxNumberBytes || !grouped.MatchString(inside))
	}
	return false
}

// isOneList tells a list from a line of several.
func isOneList(cell string) bool {
	if !isList(cell) {
		return false
	}
	depth := 0
	for _, c := range []byte(cell[:len(cell)-1]) {
		switch c {
		case '[', '(', '{':
			depth++
		case ']', ')', '}':
			if depth--; depth == 0 {
				return false
			}
		}
	}
	return true
}

// listItems splits a cell that isList. A list that holds nothing but one list, as a model's output
// for a batch of one does, stands for that list.
func listItems(cell string) iter.Seq[string] {
	cell = strings.TrimSpace(cell[1 : len(cell)-1])
	if isOneList(cell) {
		cell = cell[1 : len(cell)-1]
	}
	return strings.FieldsFuncSeq(cell, func(c rune) bool { return c == ',' || unicode.IsSpace(c) })
}

// withoutNumPyType turns "np.float32(0.5)", as NumPy 2 prints the items of a list, into "0.5".
func withoutNumPyType(cell string) string {
	call, isNumPy := strings.CutPrefix(cell, "np.")
	name, number, _ := strings.Cut(call, "(")
	number, closed := strings.CutSuffix(number, ")")
	if kind := strings.TrimRight(name, "0123456789"); isNumPy && closed && (kind == "float" || kind == "int" || kind == "uint") {
		return number
	}
	return cell
}
