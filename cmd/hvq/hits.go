package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hvq/hvq/internal/textfile"
)

// hitWriter prints hits in one format. A failed write shows in flush at the latest.
type hitWriter interface {
	write(a answer) error
	flush() error
}

func newHitWriter(std *streams, format string, d description) hitWriter {
	if format == "jsonl" {
		return jsonHits{out: bufio.NewWriter(std.out), flat: d.isPair()}
	}
	w := csvHits{out: csv.NewWriter(std.out), keys: d.hasKeys(), show: textfile.Inert}
	if format == "csv" {
		w.show = warnOfFormula(std.err)
	}
	_ = w.row("query", "rank", "id", "distance", "key") // buffered
	return w
}

// warnOfFormula changes no byte of a key, since scripts look objects up by it. It warns of the first that a
// spreadsheet would run.
func warnOfFormula(warnings io.Writer) func(key string) string {
	warned := false
	return func(key string) string {
		if !warned && textfile.IsFormula(key) {
			warned = true
			fmt.Fprintf(warnings, "warning: a spreadsheet would run the key %q as a formula; use --format spreadsheet for one\n", key)
		}
		return key
	}
}

func writeAnswers(out hitWriter, answers []answer) (err error) {
	for i := 0; err == nil && i < len(answers); i++ {
		err = out.write(answers[i])
	}
	if flushErr := out.flush(); err == nil {
		err = flushErr
	}
	if err != nil {
		return fmt.Errorf("write the hits: %w", err)
	}
	return nil
}

// csvHits quotes a key where CSV needs it.
type csvHits struct {
	out  *csv.Writer
	keys bool
	show func(key string) string
}

func (w csvHits) row(query, rank, id, distance, key string) error {
	if w.keys {
		return w.out.Write([]string{query, rank, id, distance, w.show(key)})
	}
	return w.out.Write([]string{query, rank, id, distance})
}

func (w csvHits) write(a answer) error {
	for rank, hit := range a.hits {
		if err := w.row(strconv.Itoa(a.query), strconv.Itoa(rank+1), strconv.FormatUint(hit.ID, 10), fmt.Sprintf("%g", hit.Distance), hit.Key); err != nil {
			return err
		}
	}
	return nil
}

func (w csvHits) flush() error {
	w.out.Flush()
	return w.out.Error()
}

// jsonHits gives the distances in each vector a member of their own, since a vector may be named "id" or "rank".
// Those of e and s alone stand flat among the others.
type jsonHits struct {
	out  *bufio.Writer
	flat bool
}

func (w jsonHits) write(a answer) error {
	names, parts := make([]string, len(a.terms)), make([]string, len(a.terms))
	for i, term := range a.terms {
		names[i] = jsonString(term.Name)
	}
	for rank, hit := range a.hits {
		if !utf8.ValidString(hit.Key) {
			return fmt.Errorf("the key %q is not UTF-8, so JSON cannot hold it; use --format csv", hit.Key)
		}
		for i, name := range names {
			parts[i] = fmt.Sprintf("%s:%g", name, hit.Parts[i])
		}
		rest := strings.Join(parts, ",")
		if !w.flat {
			rest = `"parts":{` + rest + "}"
		}
		if hit.Key != "" {
			rest += `,"key":` + jsonString(hit.Key)
		}
		fmt.Fprintf(w.out, `{"query":%d,"rank":%d,"id":%d,"distance":%g,%s}`+"\n", a.query, rank+1, hit.ID, hit.Distance, rest)
	}
	return nil
}

func (w jsonHits) flush() error { return w.out.Flush() }

// jsonString quotes valid UTF-8, and leaves the & of a URL readable.
func jsonString(text string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return strings.TrimSuffix(quoted.String(), "\n")
}
