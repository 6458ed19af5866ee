package numeral

import "bytes"

// IsList recognises a cell such as "[0.1, 0.2]", which is how pandas and pgvector save a list, a tuple
// "(0.1, 0.2)", and "{0.1,0.2}" from a database. "(1,234.5)" is not one: accounts write negative numbers so.
func IsList(cell []byte) bool {
	if len(cell) < 2 {
		return false
	}
	switch inside := cell[1 : len(cell)-1]; [2]byte{cell[0], cell[len(cell)-1]} {
	case [2]byte{'[', ']'}, [2]byte{'{', '}'}:
		return true
	case [2]byte{'(', ')'}:
		if bytes.Contains(inside, []byte(", ")) {
			return true
		}
		_, isNumber := Parse(inside)
		return !isNumber && bytes.ContainsAny(inside, ", ") && (len(inside) > MaxBytes || !Grouped.Match(inside))
	}
	return false
}

// IsOneList tells a list from a line of several.
func IsOneList(cell []byte) bool {
	if !IsList(cell) {
		return false
	}
	depth := 0
	for _, c := range cell[:len(cell)-1] {
		switch c {
		case '[', '(', '{':
			depth++
		case ']', ')', '}':
			depth--
			if depth == 0 {
				return false
			}
		}
	}
	return true
}

// Items returns the inside of a cell that IsList. A list that holds nothing but one list, as a model's
// output for a batch of one does, stands for that list.
func Items(list []byte) []byte {
	list = bytes.TrimSpace(list[1 : len(list)-1])
	if IsOneList(list) {
		return list[1 : len(list)-1]
	}
	return list
}

// CutItem returns the first of the items between commas or spaces, which is empty if none is left.
func CutItem(items []byte) (item, rest []byte) {
	start := 0
	for start < len(items) && separates(items[start]) {
		start++
	}
	end := start
	for end < len(items) && !separates(items[end]) {
		end++
	}
	return items[start:end], items[end:]
}

func separates(c byte) bool { return c <= ',' && (c == ',' || c == ' ' || c >= '\t' && c <= '\r') }
