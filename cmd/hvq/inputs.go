package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
)

// formatsHelp goes into the help of each command that reads vectors.
const formatsHelp = `Vectors come from .fvecs, .bvecs, .ivecs, .fbin, .u8bin, .i8bin, .npy, .csv and .tsv files (also as .gz), ` +
	`and from .npz and .parquet. Choose columns or an array after a colon: items.parquet:embedding, towns.csv:lon,lat.`

// vectorFiles are the flags that name the two vectors of each object or query.
type vectorFiles struct {
	E string `name:"e" required:"" placeholder:"FILE" help:"The vectors that α weighs, one a row."`
	S string `name:"s" required:"" placeholder:"FILE" help:"The vectors that 1-α weighs, in the same order."`
}

// probe finds what is wrong with the files without reading them through.
func (f vectorFiles) probe() (e, s formats.Shape, err error) {
	if e, err = formats.Probe(f.E); err != nil {
		return e, s, err
	}
	s, err = formats.Probe(f.S)
	return e, s, err
}

func (f vectorFiles) checkRows(e, s int) error {
	if e != s {
		return fmt.Errorf("%s has %d rows but %s has %d; row i of both must describe the same thing", f.E, e, f.S, s)
	}
	return nil
}

func (f vectorFiles) checkDimensions(e, s int, path string, index deg.Info) error {
	switch {
	case e == index.DimE && s == index.DimS:
		return nil
	case e == index.DimS && s == index.DimE:
		return fmt.Errorf("%s and %s have dimensions %d and %d but %s has %d and %d; swap --e and --s", f.E, f.S, e, s, path, s, e)
	case e != index.DimE:
		return fmt.Errorf("%s has dimension %d but e in %s has %d; give vectors like those it was built from", f.E, e, path, index.DimE)
	}
	return fmt.Errorf("%s has dimension %d but s in %s has %d; give vectors like those it was built from", f.S, s, path, index.DimS)
}

// readBatch reads objects from files whose shapes probe has given, with their ids if idFile is set.
func (f vectorFiles) readBatch(ctx context.Context, e, s formats.Shape, idFile string, warnings io.Writer) (b deg.Batch, err error) {
	if !e.Estimated && !s.Estimated {
		if err := f.checkRows(e.Rows, s.Rows); err != nil {
			return b, err
		}
	}
	checkIDs := func(rows int) error {
		if b.IDs != nil && len(b.IDs) != rows {
			return fmt.Errorf("%s has %d ids but %s has %d rows; give one id for each row", idFile, len(b.IDs), f.E, rows)
		}
		return nil
	}
	if b.IDs, err = readDistinctIDs(idFile, warnings); err != nil {
		return b, err
	}
	if err := checkIDs(e.Rows); err != nil && !e.Estimated {
		return b, err
	}
	if b.E, b.S, err = f.read(ctx); err != nil {
		return b, err
	}
	if err := f.checkRows(b.E.Len(), b.S.Len()); err != nil {
		return b, err
	}
	return b, checkIDs(b.E.Len())
}

func (f vectorFiles) read(ctx context.Context) (e, s deg.Vectors, err error) {
	if e, err = formats.Read(f.E); err != nil {
		return e, s, err
	}
	if err := ctx.Err(); err != nil {
		return e, s, err
	}
	s, err = formats.Read(f.S)
	return e, s, err
}

// checkDirections names the file and row of a zero vector where a modality ranks by cosine.
func (f vectorFiles) checkDirections(e, s deg.Vectors, cosineE, cosineS bool) error {
	check := func(file string, v deg.Vectors, cosine bool) error {
		for row := 0; cosine && row < v.Len(); row++ {
			if !slices.ContainsFunc(v.Row(row), func(x float32) bool { return x != 0 }) {
				return fmt.Errorf("%s: row %d (counting from 0) is all zeros and so has no cosine; drop the row", file, row)
			}
		}
		return nil
	}
	return errors.Join(check(f.E, e, cosineE), check(f.S, s, cosineS))
}

// readIDs takes a doubtful first id for an id, and says so.
func readIDs(file string, warnings io.Writer) ([]uint64, error) {
	list, err := formats.ReadIDList(file)
	if list.Doubt != nil {
		fmt.Fprintf(warnings, "warning: %v; it is read as an id\n", list.Doubt)
	}
	return list.IDs, err
}

// readDistinctIDs returns nil when no file is named.
func readDistinctIDs(file string, warnings io.Writer) ([]uint64, error) {
	if file == "" {
		return nil, nil
	}
	ids, err := readIDs(file, warnings)
	if err != nil {
		return nil, err
	}
	rowOf := make(map[uint64]int, len(ids))
	for row, id := range ids {
		if first, seen := rowOf[id]; seen {
			return nil, fmt.Errorf("%s: rows %d and %d (counting from 0) both have the id %d; give each object its own", file, first, row, id)
		}
		rowOf[id] = row
	}
	return ids, nil
}

// fileFlag is an optional file name. It refuses an empty one, which an unset shell variable gives,
// rather than take it for no flag at all.
type fileFlag string

// Decode implements kong.MapperValue.
func (f *fileFlag) Decode(ctx *kong.DecodeContext) error {
	if err := ctx.Scan.PopValueInto("file", (*string)(f)); err != nil {
		return err
	}
	if *f == "" {
		return errors.New("the file name is empty")
	}
	return nil
}

func checkFlagRange(flag string, value, least, most int) error {
	if value < least || value > most {
		return usagef("%s is %d; use %d to %d", flag, value, least, most)
	}
	return nil
}

func openIndex(path string, mapped bool) (*deg.Index, error) {
	if mapped {
		return deg.OpenMapped(path)
	}
	return deg.Open(path)
}

// describeIndex opens an index just long enough to say what it is, without reading its vectors.
func describeIndex(path string) (deg.Info, error) {
	index, err := deg.OpenMapped(path)
	if err != nil {
		return deg.Info{}, err
	}
	info := index.Info()
	return info, index.Close()
}
