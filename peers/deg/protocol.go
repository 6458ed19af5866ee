package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/hvq/hvq/deg"
)

// settings is a build request.
type settings struct {
	base, queries files
	cache         string
	ranges        bool // hvq knows the request "range"
	options       deg.Options
}

func readSettings(lines *bufio.Scanner) (settings, error) {
	values := map[string]string{}
	for lines.Scan() && lines.Text() != "build" {
		key, value, _ := strings.Cut(lines.Text(), " ")
		values[key] = value
	}
	if lines.Text() != "build" || values["protocol"] != "1" {
		return settings{}, cmp.Or(lines.Err(), errors.New("this program is started by hvq, and speaks protocol 1"))
	}
	s := settings{
		base:    files{values["base_e"], values["base_s"]},
		queries: files{values["query_e"], values["query_s"]},
		cache:   values["cache"],
		ranges:  values["ranges"] == "1",
	}
	o := &s.options
	err := cmp.Or(
		parse("e_max", values["e_max"], &o.EMax),
		parse("s_max", values["s_max"], &o.SMax),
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
	first, k, ef, threads int
	alphas                []float64
}

func parsePass(line string, queries int) (pass, error) {
	const head = 4
	fields, first := strings.Fields(line), 0
	if len(fields) > 1 && fields[0] == "range" {
		if err := parse("FIRST", fields[1], &first); err != nil || first < 0 || first >= queries {
			return pass{}, fmt.Errorf("expected range FIRST from 0 to %d", queries-1)
		}
		fields = append([]string{"search"}, fields[2:]...)
	}
	if len(fields) <= head || len(fields) > head+queries-first || fields[0] != "search" {
		return pass{}, fmt.Errorf("expected search K EF THREADS and 1 to %d weights", queries-first)
	}
	p := pass{first: first, alphas: make([]float64, len(fields)-head)}
	err := cmp.Or(parse("K", fields[1], &p.k), parse("EF", fields[2], &p.ef), parse("THREADS", fields[3], &p.threads))
	if err != nil {
		return pass{}, err
	}
	if p.k < 1 || p.threads < 1 {
		return pass{}, errors.New("expected K and THREADS of at least 1")
	}
	for i, text := range fields[head:] {
		if p.alphas[i], err = strconv.ParseFloat(text, 64); err != nil {
			return pass{}, fmt.Errorf("a weight is %q; send a number", text)
		}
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
