package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvq/hvq/deg"
)

// settings is a build request.
type settings struct {
	protocol string
	data     data
	cache    string
	ranges   bool // hvq knows the request "range"
	idsOnly  bool
	options  deg.Options
}

func readSettings(lines *bufio.Scanner) (settings, error) {
	values := map[string]string{}
	for lines.Scan() && lines.Text() != "build" {
		key, value, _ := strings.Cut(lines.Text(), " ")
		values[key] = value
	}
	parseData := map[string]func(map[string]string, *deg.Options) (data, error){"1": parsePair, "2": parseNamed}[values["protocol"]]
	if lines.Text() != "build" || parseData == nil {
		return settings{}, cmp.Or(lines.Err(), errProtocol)
	}
	s := settings{protocol: values["protocol"], cache: values["cache"], ranges: values["ranges"] == "1"}
	s.idsOnly = values["ids_only"] == "true"
	o := &s.options
	var err error
	s.data, err = parseData(values, o)
	err = cmp.Or(err,
		parse("m", values["m"], &o.M),
		parse("ef_construction", values["ef_construction"], &o.EfConstruction),
		parse("threads", values["threads"], &o.Threads),
		parse("seed", values["seed"], &o.Seed),
	)
	return s, err
}

func parse[T int | uint64 | float64](name, text string, into *T) error {
	if _, err := fmt.Sscanln(text, into); err != nil {
		return fmt.Errorf("%s is %q; send a number of type %T", name, text, *into)
	}
	return nil
}

// pass is a search request.
type pass struct {
	k, threads int
	queries    []deg.Query
}

func parsePass(line string, all querySet) (p pass, err error) {
	const head = 4
	fields, first, ef := strings.Fields(line), 0, 0
	if len(fields) > 1 && fields[0] == "range" {
		if err := parse("FIRST", fields[1], &first); err != nil || first < 0 || first >= all.count {
			return pass{}, fmt.Errorf("expected range FIRST from 0 to %d", all.count-1)
		}
		fields = append([]string{"search"}, fields[2:]...)
	}
	if n := len(fields) - head; n <= 0 || n%all.weights != 0 || n/all.weights > all.count-first || fields[0] != "search" {
		return pass{}, fmt.Errorf("expected search K EF THREADS and %d to %d weights, %[1]d for each query", all.weights, all.weights*(all.count-first))
	}
	if err := cmp.Or(parse("K", fields[1], &p.k), parse("EF", fields[2], &ef), parse("THREADS", fields[3], &p.threads)); err != nil {
		return pass{}, err
	}
	if p.k < 1 || p.threads < 1 {
		return pass{}, errors.New("expected K and THREADS of at least 1")
	}
	weights := make([]float64, all.weights)
	for texts := range slices.Chunk(fields[head:], all.weights) {
		for i, text := range texts {
			if weights[i], err = strconv.ParseFloat(text, 64); err != nil {
				return pass{}, fmt.Errorf("a weight is %q; send a number", text)
			}
		}
		q := all.at(first+len(p.queries), weights)
		q.K, q.Ef = p.k, ef
		p.queries = append(p.queries, q)
	}
	return p, nil
}

func writeBuilt(w io.Writer, info deg.Info, buildTime time.Duration) error {
	_, err := fmt.Fprintln(w, "built", buildTime.Seconds(), info.GraphBytes+info.CodeBytes, info.AvgDegree)
	return err
}

func writeResults(w *bufio.Writer, results []result, wall time.Duration) error {
	var line []byte
	for _, r := range results {
		line = fmt.Append(line[:0], "result ", r.latency.Seconds(), r.scored)
		for _, id := range r.ids {
			line = strconv.AppendUint(append(line, ' '), id, 10)
		}
		line = append(line, '\n')
		_, _ = w.Write(line) // Flush reports a failure
	}
	fmt.Fprintln(w, "done", wall.Seconds())
	return w.Flush()
}
