package report

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
)

// maxPartBytes keeps a name of three parts within the 255 bytes that file systems allow.
const maxPartBytes = 80

// stems hands out file names that differ even where case is ignored.
type stems map[string]bool

// claim returns a new file name, without an extension, made of the letters and digits of the parts.
func (taken stems) claim(figure, plot, dataset string) string {
	base := joinName(cmp.Or(slug(figure), "figure"), joinName(slug(plot), slug(dataset)))
	stem := base
	for n := 2; taken[strings.ToLower(stem)]; n++ {
		stem = fmt.Sprintf("%s-%d", base, n)
	}
	taken[strings.ToLower(stem)] = true
	return stem
}

func joinName(a, b string) string { return strings.Trim(a+"-"+b, "-") }

func slug(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.'
	})
	s = strings.Join(words, "-")
	s = strings.ToValidUTF8(s[:min(len(s), maxPartBytes)], "")
	return strings.Trim(strings.ReplaceAll(s, "..", ""), ".-")
}
