package main

import (
	"encoding/csv"
	"strings"
	"testing"
)

func TestOnlyTheSpreadsheetFormatGuardsAKeyAndPlainCSVWarns(t *testing.T) {
	for key, formula := range map[string]bool{
		"=1+1": true, "+49 30": true, "-2+3": true, "@SUM(A1)": true, "\t=1": true, " =1": true, "＝1": true,
		"hat": false, "a=b": false, "'quoted": false, "1-2": false,
	} {
		t.Chdir(t.TempDir())
		saveKeyed(t, key)
		for format, want := range map[string]string{"csv": key, "spreadsheet": map[bool]string{true: "'"}[formula] + key} {
			_, stdout, stderr := runLine(t, searchKeyed+" --format "+format)
			rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
			if err != nil || len(rows) < 2 || rows[1][4] != want || strings.Contains(stderr, "--format spreadsheet") != (formula && format == "csv") {
				t.Errorf("%q as %s: got %q, %q, %v", key, format, stdout, stderr, err)
			}
		}
	}
}
