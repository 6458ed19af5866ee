package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/experiments/internal/figure"
)

// latexEscapes keeps text from being read as commands, and spells the signs of our own texts so that they need
// no package. Brackets and a star could be taken as part of the \\ before them.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`"`, `\texttt{"}`, `[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `-`, `-{}`, "`", "{`}",
	`α`, `$\alpha$`, `µ`, `$\mu$`, `≥`, `$\geq$`, `≤`, `$\leq$`, `×`, `$\times$`, `–`, `--`,
)

func latex(s string) string { return latexEscapes.Replace(figure.OneLine(s)) }

// latexTable returns a bare tabular, so that the paper chooses its float, size and caption.
func latexTable(t figure.Table) []byte {
	var out bytes.Buffer
	line := func(cells []string) {
		escaped := make([]string, len(cells))
		for i, cell := range cells {
			escaped[i] = latex(cell)
		}
		fmt.Fprintln(&out, strings.Join(escaped, " & "), `\\`)
	}
	fmt.Fprintf(&out, "\\begin{tabular}{%s%s}\n\\hline\n", strings.Repeat("l", t.TextColumns), strings.Repeat("r", len(t.Header)-t.TextColumns))
	line(t.Header)
	for i, row := range t.Rows {
		if i == 0 || row[0] != t.Rows[i-1][0] {
			out.WriteString("\\hline\n")
		}
		line(row)
	}
	out.WriteString("\\hline\n\\end{tabular}\n")
	return out.Bytes()
}

// latexCaption returns the text that a picture or table for a paper leaves out.
func latexCaption(p figure.Picture) []byte {
	sentences := slices.DeleteFunc(append([]string{p.Title, p.Subtitle}, p.Notes...), func(s string) bool { return s == "" })
	for i, s := range sentences {
		sentences[i] = strings.TrimSuffix(s, ".") + "."
	}
	return []byte(`\caption{` + latex(strings.Join(sentences, " ")) + "}\n")
}
