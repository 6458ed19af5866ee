package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/hvq/hvq/deg"
)

type infoCmd struct {
	Index  string `arg:"" help:"The index file to describe."`
	Format string `enum:"text,csv,jsonl" default:"text" placeholder:"NAME" help:"text (the default), csv or jsonl."`
	Verify bool   `help:"Check the checksums of the vectors too, which reads the whole file."`
}

func (*infoCmd) Help() string {
	return `Examples:

  hvq info shop.hvq
  hvq info shop.hvq --verify --format jsonl`
}

// property is one fact about an index. Every output format gives the same ones in the same order.
type property struct {
	name, value string
	isText      bool
}

func (c *infoCmd) Run(std *streams) error {
	index, err := openIndex(c.Index, !c.Verify)
	if err != nil {
		return err
	}
	defer func() { _ = index.Close() }() // nothing was written
	file, err := os.Stat(c.Index)
	if err != nil {
		return err
	}
	properties := indexProperties(index.Info(), file.Size())
	for _, vector := range []string{"e", "s"} {
		near, err := index.NeighbourDistance(vector)
		if err != nil {
			return err
		}
		properties = append(properties, property{name: "neighbour_distance_" + vector, value: fmt.Sprintf("%.3g", near)})
	}
	switch c.Format {
	case "csv":
		return writePropertiesCSV(std.out, properties)
	case "jsonl":
		return writePropertiesJSON(std.out, properties)
	}
	table := tabwriter.NewWriter(std.out, 0, 0, 2, ' ', 0)
	for _, p := range properties {
		fmt.Fprintf(table, "%s\t%s\n", p.name, p.value)
	}
	return table.Flush()
}

func indexProperties(info deg.Info, fileBytes int64) []property {
	return []property{
		plainProperty("objects", info.Objects),
		plainProperty("dim_e", info.DimE),
		plainProperty("dim_s", info.DimS),
		{"preset", string(info.Preset), true},
		plainProperty("m", info.M),
		plainProperty("ef_construction", info.EfConstruction),
		plainProperty("th", info.Threshold),
		plainProperty("e_max", info.EMax),
		plainProperty("s_max", info.SMax),
		plainProperty("cosine_e", info.CosineE),
		plainProperty("cosine_s", info.CosineS),
		{"codes_e", info.CodesE, true},
		{"codes_s", info.CodesS, true},
		{"avg_degree", strconv.FormatFloat(info.AvgDegree, 'f', 2, 64), false},
		plainProperty("seeds", info.Seeds),
		plainProperty("graph_bytes", info.GraphBytes),
		plainProperty("code_bytes", info.CodeBytes),
		plainProperty("vector_bytes", info.VectorBytes),
		plainProperty("file_bytes", fileBytes),
	}
}

func plainProperty[T bool | int | int64 | float64](name string, value T) property {
	return property{name: name, value: fmt.Sprint(value)}
}

func writePropertiesCSV(w io.Writer, properties []property) error {
	var names, values []string
	for _, p := range properties {
		names, values = append(names, p.name), append(values, p.value)
	}
	return csv.NewWriter(w).WriteAll([][]string{names, values})
}

func writePropertiesJSON(w io.Writer, properties []property) error {
	var members []string
	for _, p := range properties {
		if p.isText {
			quoted, err := json.Marshal(p.value)
			if err != nil {
				return err
			}
			p.value = string(quoted)
		}
		members = append(members, fmt.Sprintf("%q:%s", p.name, p.value))
	}
	_, err := fmt.Fprintf(w, "{%s}\n", strings.Join(members, ","))
	return err
}
