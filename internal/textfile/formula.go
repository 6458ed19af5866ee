package textfile

import "strings"

// IsFormula reports whether a spreadsheet that opens a CSV file might run a cell with this text.
// Some trim a cell first, and some take the full-width signs too.
func IsFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, " \n"), "=+-@\t\r＝＋－＠") == 0
}

// Inert returns the text, with a leading apostrophe if it is a formula.
func Inert(text string) string {
	if IsFormula(text) {
		return "'" + text
	}
	return text
}
