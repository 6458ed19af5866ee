package external

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/internal/par"
)

const protocolVersion = 1

func buildRequest(files datasets.Spec, o Options) ([]byte, error) {
	request := fmt.Appendln(nil, "protocol", protocolVersion)
	for _, file := range []struct{ key, path string }{
		{"base_e", files.BaseE},
		{"base_s", files.BaseS},
		{"query_e", files.QueryE},
		{"query_s", files.QueryS},
		{"cache", o.CachePath},
	} {
		if file.path == "" {
			continue
		}
		path, err := filepath.Abs(file.path)
		if err != nil {
			return nil, err
		}
		if strings.ContainsAny(path, "\r\n") {
			return nil, fmt.Errorf("the path %q holds a line break, which an external method cannot be sent; use another folder", path)
		}
		request = fmt.Appendln(request, file.key, path)
	}
	return fmt.Appendf(request, "e_max %v\ns_max %v\nalpha %v\nm %d\nef_construction %d\nthreads %d\nseed %d\nranges 1\nbuild\n",
		files.EMax, files.SMax, o.Alpha, o.M, o.EfConstruction, par.Threads(o.Threads), o.Seed), nil
}

func searchRequest(pass Pass) []byte {
	request := []byte("search")
	if pass.First > 0 {
		request = fmt.Append(nil, "range ", pass.First)
	}
	request = fmt.Appendf(request, " %d %d %d", pass.K, max(pass.Ef, pass.K), max(pass.Threads, 1))
	for _, alpha := range pass.Alphas {
		request = fmt.Append(request, " ", alpha)
	}
	return append(request, '\n')
}

// readBuild takes in one reply to a build request, and reports whether it is the last.
func (p *Process) readBuild(r *reply, progress func(done, total int)) (last bool) {
	switch r.word {
	case "progress":
		done, total := r.count("DONE"), r.count("TOTAL")
		if progress != nil && r.fault == "" {
			progress(min(done, total), total)
		}
	case "ranges":
		p.ranges = true
	case "built":
		p.stats = Stats{BuildTime: r.seconds(), Bytes: int64(r.integer("BYTES", 63)), AvgDegree: r.number("DEGREE")}
		return true
	default:
		r.reject(`expected "progress" or "built"`)
	}
	return false
}

// read takes in one reply to a search request, and reports whether it is the last.
func (res *Result) read(r *reply, pass Pass) (last bool) {
	switch complete := len(res.IDs) == len(pass.Alphas); {
	case complete && r.word == "done":
		if res.Elapsed = r.seconds(); res.Elapsed == 0 {
			r.reject("SECONDS must be above 0")
		}
		return true
	case complete:
		r.reject(`expected "done"`)
	case r.word == "result":
		res.Latencies, res.Scored = append(res.Latencies, r.seconds()), append(res.Scored, r.count("SCORED"))
		if len(r.fields) > pass.K {
			r.reject(fmt.Sprintf("expected at most %d ids", pass.K))
		}
		ids := make([]uint32, len(r.fields))
		for i := range ids {
			ids[i] = uint32(r.integer("ID", 32))
		}
		res.IDs = append(res.IDs, ids)
	default:
		r.reject(fmt.Sprintf(`expected the "result" of query %d`, len(res.IDs)))
	}
	return false
}

// reply is one line from the child. Its methods consume fields, and remember the first fault.
type reply struct {
	word   string
	fields []string
	fault  string
}

func (r *reply) reject(fault string) {
	if r.fault == "" {
		r.fault = fault
	}
}

func (r *reply) next() (field string) {
	if len(r.fields) > 0 {
		field, r.fields = r.fields[0], r.fields[1:]
	}
	return field
}

func (r *reply) integer(name string, bits int) uint64 {
	n, err := strconv.ParseUint(r.next(), 10, bits)
	if err != nil {
		r.reject(fmt.Sprintf("%s must be a whole number from 0 to 2^%d-1", name, bits))
	}
	return n
}

func (r *reply) count(name string) int { return int(r.integer(name, 31)) }

func (r *reply) number(name string) float64 {
	const limit = 1e9 // seconds that fit a time.Duration
	x, err := strconv.ParseFloat(r.next(), 64)
	if inRange := x >= 0 && x <= limit; err != nil || !inRange {
		r.reject(fmt.Sprintf("%s must be a number from 0 to %g", name, limit))
	}
	return x
}

func (r *reply) seconds() time.Duration {
	return time.Duration(math.Round(r.number("SECONDS") * float64(time.Second)))
}
