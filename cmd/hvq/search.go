package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/progress"
)

type searchCmd struct {
	Index string `arg:"" help:"The index file to search."`

	vectorFiles

	Alpha     *float64 `placeholder:"A" help:"The weight of e, from 0 to 1; s has the weight 1-A. Give this or --alpha-file."`
	AlphaFile fileFlag `placeholder:"FILE" help:"A weight for each query, one a line."`
	K         int      `name:"k" short:"k" default:"10" placeholder:"N" help:"The number of hits for each query (default: 10)."`
	Ef        int      `placeholder:"N" help:"The width of the search: more is slower and misses less (default: 100; at least k)."`
	Exact     bool     `help:"Scan all objects instead of walking the graph."`
	Allow     fileFlag `placeholder:"FILE" help:"Return only these ids, one a line."`
	Format    string   `enum:"csv,jsonl" default:"csv" placeholder:"NAME" help:"csv (the default), or jsonl, which also gives each hit's distances in e and s."`
	Mmap      bool     `help:"Map the index instead of reading it: a quick start, and vectors stay on disk until needed."`
	Threads   int      `placeholder:"N" help:"Answer this many queries at once (default: all cores)."`
}

func (*searchCmd) Help() string {
	return `Row i of --e and --s is query i. The hits go to standard output as query,rank,id,distance, with queries ` +
		`counted from 0 and ranks from 1.

` + formatsHelp + `

Examples:

  hvq search shop.hvq --e query_image.npy --s query_text.npy --alpha 0.7 -k 5
  hvq search items.hvq --e q.parquet:embedding --s q.parquet:lon,lat --alpha-file q.parquet:alpha --format jsonl
  hvq search shop.hvq --e query_image.npy --s query_text.npy --alpha 0.5 --allow in_stock.txt --mmap`
}

func (c *searchCmd) Run(ctx context.Context, std *streams) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	if _, _, err := c.probe(); err != nil {
		return err
	}
	index, err := openIndex(c.Index, c.Mmap)
	if err != nil {
		return err
	}
	defer func() { _ = index.Close() }() // nothing was written
	queries, err := c.readQueries(ctx, index.Info(), std.err)
	if err != nil {
		return err
	}
	return c.answer(ctx, index, queries, std)
}

func (c *searchCmd) checkFlags() error {
	switch {
	case (c.Alpha == nil) == (c.AlphaFile == ""):
		return usagef("give either --alpha, the weight of e from 0 to 1, or --alpha-file")
	case c.Alpha != nil && !(*c.Alpha >= 0 && *c.Alpha <= 1):
		return usagef("--alpha is %g; use 0 to 1", *c.Alpha)
	}
	return cmp.Or(
		checkFlagRange("-k", c.K, 1, deg.MaxK),
		checkFlagRange("--ef", c.Ef, 0, deg.MaxEf),
		checkFlagRange("--threads", c.Threads, 0, deg.MaxThreads),
	)
}

// readQueries checks everything that a search could refuse, so that no output is left half done.
func (c *searchCmd) readQueries(ctx context.Context, info deg.Info, warnings io.Writer) ([]deg.Query, error) {
	e, s, err := c.read(ctx)
	if err != nil {
		return nil, err
	}
	// A single query saved as a flat array reads as a column.
	if flatE, flatS := asRow(e, info.DimE), asRow(s, info.DimS); flatE.Len() == 1 && flatS.Len() == 1 {
		e, s = flatE, flatS
	}
	err = cmp.Or(
		c.checkDimensions(e.Dim, s.Dim, c.Index, info),
		c.checkRows(e.Len(), s.Len()),
		c.checkDirections(e, s, info.CosineE, info.CosineS),
	)
	if err != nil {
		return nil, err
	}
	if err := c.checkColumns(c.Index, warnings); err != nil {
		return nil, err
	}
	alphas, err := c.readAlphas(e.Len())
	if err != nil {
		return nil, err
	}
	filter, err := c.readFilter(warnings)
	if err != nil {
		return nil, err
	}
	queries := make([]deg.Query, e.Len())
	for i := range queries {
		queries[i] = deg.Query{E: e.Row(i), S: s.Row(i), Alpha: alphas[i], K: c.K, Ef: c.Ef, Exact: c.Exact, Filter: filter}
	}
	return queries, nil
}

func asRow(v deg.Vectors, dim int) deg.Vectors {
	if v.Dim == 1 && v.Len() == dim {
		v.Dim = dim
	}
	return v
}

func (c *searchCmd) readAlphas(queries int) ([]float64, error) {
	if c.Alpha != nil {
		return slices.Repeat([]float64{*c.Alpha}, queries), nil
	}
	alphas, err := formats.ReadAlphas(string(c.AlphaFile))
	if err == nil && len(alphas) != queries {
		err = fmt.Errorf("%s has %d weights but %s has %d queries; give one for each query", c.AlphaFile, len(alphas), c.E, queries)
	}
	return alphas, err
}

func (c *searchCmd) readFilter(warnings io.Writer) (*deg.Filter, error) {
	if c.Allow == "" {
		return nil, nil
	}
	ids, err := readIDs(string(c.Allow), warnings)
	if err == nil && len(ids) == 0 {
		fmt.Fprintf(warnings, "warning: %s holds no ids, so nothing can be found\n", c.Allow)
	}
	return deg.AllowIDs(ids), err
}

// answer writes hits a round at a time, which bounds their memory and lets a pipe start early.
func (c *searchCmd) answer(ctx context.Context, index *deg.Index, queries []deg.Query, std *streams) error {
	const hitsPerRound = 1 << 14
	round := max(cmp.Or(c.Threads, runtime.GOMAXPROCS(0)), hitsPerRound/c.K)
	out := bufio.NewWriter(std.out)
	write := writeHitJSON
	if c.Format == "csv" {
		write = writeHitCSV
		fmt.Fprintln(out, "query,rank,id,distance")
	}
	bar := progress.New(std.err, "search")
	defer bar.Close()
	for first := 0; first < len(queries); first += round {
		answers, err := index.SearchBatch(ctx, queries[first:min(first+round, len(queries))], c.Threads)
		if err != nil {
			return fmt.Errorf("search stopped after %d queries: %w", first, err)
		}
		for i, hits := range answers {
			for rank, hit := range hits {
				write(out, first+i, rank+1, hit)
			}
		}
		if err := out.Flush(); err != nil {
			return fmt.Errorf("write the hits: %w", err)
		}
		if len(queries) > round {
			bar.Set(first+len(answers), len(queries))
		}
	}
	return nil
}

func writeHitCSV(w io.Writer, query, rank int, hit deg.Hit) {
	fmt.Fprintf(w, "%d,%d,%d,%g\n", query, rank, hit.ID, hit.Distance)
}

func writeHitJSON(w io.Writer, query, rank int, hit deg.Hit) {
	fmt.Fprintf(w, `{"query":%d,"rank":%d,"id":%d,"distance":%g,"e":%g,"s":%g}`+"\n", query, rank, hit.ID, hit.Distance, hit.E, hit.S)
}
