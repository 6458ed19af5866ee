package deg

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/hvq/hvq/internal/scale"
)

// WarningKind names a way in which the scale of a vector defeats α.
type WarningKind string

const (
	// WarnOutliers means that a few rows, or rows with a placeholder such as -999, lie far from all others.
	WarnOutliers WarningKind = "outliers"
	// WarnNormaliserLarge means that the normaliser dwarfs the data, so the vector hardly counts.
	WarnNormaliserLarge WarningKind = "normaliser too large"
	// WarnNormaliserSmall means that the data dwarfs the normaliser, so hardly anything else counts.
	WarnNormaliserSmall WarningKind = "normaliser too small"
	// WarnPrecision means that values lie so far from 0 that float32 blurs their differences.
	WarnPrecision WarningKind = "precision"
)

// Warning is a finding of [CheckScales]. The index works all the same, and ranks by the distance as defined.
type Warning struct {
	Kind   WarningKind
	Vector string // "e" or "s"
	// Rows are the batch's outliers, or its rows far beyond a normaliser that is too small, farthest first.
	Rows []int
	// Columns are those that lose precision, the worst first.
	Columns []int
	// Normaliser, unless it is 0, is one that would suit the vector.
	Normaliser float64
	// Message gives the cause and the cure in one line. Rows and columns count from 0.
	Message string
}

// String returns the message.
func (w Warning) String() string { return w.Message }

func warningsOf(vector string, r scale.Report) (warnings []Warning) {
	if r.Outliers != nil {
		warnings = append(warnings, outlierWarning(vector, r))
	}
	if r.TooLarge || r.TooSmall {
		warnings = append(warnings, normaliserWarning(vector, r))
	}
	if r.Rounded != nil {
		warnings = append(warnings, precisionWarning(vector, r))
	}
	return warnings
}

func outlierWarning(vector string, r scale.Report) Warning {
	w := Warning{Kind: WarnOutliers, Vector: vector, Rows: r.Outliers}
	lie, them := " and lies", "it"
	if len(w.Rows) > 1 {
		lie, them = "; it and "+listed("row", w.Rows[1:])+" lie", "them"
	}
	w.Message = fmt.Sprintf("%s row %d (counting from 0) has %g in column %d%s far from the other objects, which span %g",
		vector, w.Rows[0], r.OutlierValue, r.OutlierColumn, lie, roughly(r.Extent))
	if r.Stretched {
		w.Normaliser = suggested(r.Extent)
		w.Message += fmt.Sprintf(", but %[1]s_max is %[2]g, so %[1]s counts %[3]g times less than α says; correct or drop %[4]s, or build with %[1]s_max %[5]g",
			vector, roughly(r.Normaliser), roughly(r.Normaliser/r.Extent), them, w.Normaliser)
	} else {
		w.Message += fmt.Sprintf(", so even a small weight on %s decides against %s; correct or drop %[2]s unless that is meant", vector, them)
	}
	return w
}

func normaliserWarning(vector string, r scale.Report) Warning {
	w := Warning{Kind: WarnNormaliserLarge, Vector: vector, Normaliser: suggested(r.Extent)}
	effect, example := fmt.Sprintf("%g times less", roughly(r.Normaliser/r.Extent)), ""
	if r.TooSmall {
		w.Kind, w.Rows, effect = WarnNormaliserSmall, r.Beyond, fmt.Sprintf("%g times more", roughly(r.Extent/r.Normaliser))
	}
	if len(w.Rows) > 0 {
		example = fmt.Sprintf(" (row %d, counting from 0, is farthest out)", w.Rows[0])
	}
	w.Message = fmt.Sprintf("%[1]s_max is %[2]g but the objects span %[3]g in %[1]s%[4]s, so %[1]s counts %[5]s than α says; build with %[1]s_max %[6]g",
		vector, roughly(r.Normaliser), roughly(r.Extent), example, effect, w.Normaliser)
	return w
}

func precisionWarning(vector string, r scale.Report) Warning {
	w := Warning{Kind: WarnPrecision, Vector: vector}
	for _, c := range r.Rounded {
		w.Columns = append(w.Columns, c.Column)
	}
	worst := r.Rounded[0]
	w.Message = fmt.Sprintf("%[1]s column %[2]d (counting from 0) lies near %[3]s, where float32 rounds to steps of %.3[4]g, and the objects span only %[5]g; "+
		"to keep the precision, subtract %[3]s from the column in objects and queries while they are float64, and build again",
		vector, worst.Column, strconv.FormatFloat(float64(worst.Offset), 'f', -1, 32), worst.Step, roughly(r.Extent))
	if len(w.Columns) > 1 {
		w.Message += "; centre " + listed("column", w.Columns[1:]) + " likewise"
	}
	return w
}

// listed names the first few of some numbered things.
func listed(noun string, numbers []int) string {
	const most = 5
	if len(numbers) > 1 {
		noun += "s"
	}
	list := noun + " " + strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers[:min(most, len(numbers))]), "[]"), " ", ", ")
	if len(numbers) > most {
		list += fmt.Sprintf(" and %d more", len(numbers)-most)
	}
	return list
}

// roughly rounds an estimate to three digits.
func roughly(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // what was just printed parses
	return rounded
}

func suggested(extent float64) float64 {
	return min(max(roughly(extent), minNormaliser), maxNormaliser)
}
