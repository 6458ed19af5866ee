package formats

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// maxNumberBytes is far more than a number takes. Longer cells are spared the patterns, which are slow.
const maxNumberBytes = 1 << 12

var (
	digits = regexp.MustCompile(`^[-+]?\d+$`)
	// maybeThousands is a number such as 1,234 or 1.234, which is a thousand times larger to some readers.
	maybeThousands   = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped          = regexp.MustCompile(`^[-+−]?\d{1,3}([,.'’ \x{a0}\x{202f}]\d{2,3})+([.,]\d+)?$`)
	spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?]|#+)$`)
	// brokenNumber is a missing or mistyped value, as opposed to the name of a column.
	brokenNumber = regexp.MustCompile(`^(?:(?i:n/?a|null|none|<na>)|[^\pL\s]*\d[^\pL]*\pL?[^\pL]*)$`)
)

// parseNumber reads a number with a decimal point or comma. One out of range comes back infinite.
func parseNumber(cell string) (float64, bool) {
	if len(cell) > maxNumberBytes {
		return 0, false
	}
	if strings.HasPrefix(cell, "np.") {
		cell = withoutNumPyType(cell)
	}
	x, err := strconv.ParseFloat(cell, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		x, err = strconv.ParseFloat(strings.ReplaceAll(strings.Replace(cell, ",", ".", 1), "−", "-"), 64)
	}
	return x, !errors.Is(err, strconv.ErrSyntax) && !strings.Contains(cell, "_")
}

func isNumeric(cell string) bool {
	if isList(cell) {
		for cell = range listItems(cell) {
			break
		}
	}
	_, ok := parseNumber(cell)
	return ok
}

// isWord tells a name or a label from a number that is missing or mistyped.
func isWord(cell string) bool {
	return len(cell) > maxNumberBytes || cell != "" && !brokenNumber.MatchString(cell) && !spreadsheetError.MatchString(cell)
}

func isInteger(cell string) bool {
	_, err := strconv.ParseInt(cell, 10, 64)
	return err == nil
}

// numberParser reads the numbers of one file, and holds the file to one decimal mark.
type numberParser struct {
	point, comma  sighting // the first cell with each mark
	surelyDecimal bool     // some mark stands where it cannot separate thousands
	unmarked      bool     // some number has no mark
}

type sighting struct {
	line int
	cell string
}

func (s *sighting) note(line int, cell string) {
	if s.line == 0 {
		*s = sighting{line, cell}
	}
}

func (p *numberParser) parse(line int, cell string) (float64, error) {
	x, ok := parseNumber(cell)
	switch {
	case cell == "":
		return 0, errors.New("is empty; fill it in or drop the row")
	case !ok && grouped.MatchString(cell):
		return 0, fmt.Errorf("has %s; write numbers without thousands separators", quote(cell))
	case !ok:
		return 0, fmt.Errorf("has %s, which is not a plain number; correct it or drop the row", quote(cell))
	case strings.Contains(cell, "."):
		p.point.note(line, cell)
	case strings.Contains(cell, ","):
		p.comma.note(line, cell)
	default:
		p.unmarked = true
		return x, nil
	}
	p.surelyDecimal = p.surelyDecimal || !maybeThousands.MatchString(cell)
	return x, nil
}

// finish reports what only the whole file shows: that its points or commas may separate thousands.
// Semicolons go with either mark, and there it takes numbers without one to raise the doubt.
func (p *numberParser) finish(delimiter rune) error {
	if p.comma.line > 0 && p.point.line > 0 {
		return fmt.Errorf("line %d has %s but line %d has %s; use one decimal mark and no thousands separators",
			p.comma.line, quote(p.comma.cell), p.point.line, quote(p.point.cell))
	}
	first, doubtful := cmp.Or(p.comma, p.point), p.comma.line > 0
	if delimiter == ';' {
		doubtful = first.line > 0 && p.unmarked
	}
	if doubtful && !p.surelyDecimal {
		return fmt.Errorf("line %d has %s, where the mark may be for decimals or thousands; "+
			"save the table with commas between cells, decimal points and no thousands separators", first.line, quote(first.cell))
	}
	return nil
}
