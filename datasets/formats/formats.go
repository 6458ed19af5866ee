// Package formats reads vectors, ids and weights from the files that embeddings come in: fvecs, bvecs
// and ivecs; fbin, u8bin and i8bin; npy and npz; Parquet; CSV and TSV.
//
// A spec is a path whose extension gives the format, optionally followed by a colon and the columns
// or the array to read: "base.fvecs.gz", "items.parquet:embedding", "towns.csv:lon,lat".
//
// Errors name the file and the place in it. Rows and their values count from 0, like default ids;
// the lines and columns of a text file count from 1, as in an editor.
package formats

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hvq/hvq/deg"
)

// Shape is the size of the matrix in a file.
type Shape struct {
	Rows, Dim int
	// Estimated says that Rows was extrapolated from the start of a large text or compressed file, or
	// that a table has lines of empty cells, which [Read] skips and [ReadOptional] takes for rows.
	Estimated bool
}

// Read returns the vectors that spec names: at least one, each value finite and within
// deg.MaxValue. It holds one copy of them in memory, and reads a file twice where that is the only
// way to learn its size.
func Read(spec string) (deg.Vectors, error) { return withSource(spec, (*source).vectors) }

func (src *source) vectors() (deg.Vectors, error) {
	m, err := src.matrix()
	if err != nil {
		return deg.Vectors{}, err
	}
	return m.read()
}

// Probe returns the shape of what Read would return, from the headers and first rows alone. It accepts
// the missing rows that [ReadOptional] does.
func Probe(spec string) (Shape, error) { return withSource(spec, (*source).shape) }

func (src *source) shape() (Shape, error) {
	m, err := src.probing().matrix()
	if err != nil {
		return Shape{}, err
	}
	return m.probe()
}

func (src source) probing() *source {
	src.absent = passAbsent
	return &src
}

// matrix is the chosen part of an open file.
type matrix interface {
	probe() (Shape, error)
	read() (deg.Vectors, error)
}

// format describes one kind of file.
type format struct {
	open func(*source) (matrix, error)
	// These are nil where a format cannot hold such things. Without ids, the matrix is asked for them.
	ids     func(*source) ([]uint64, error)
	keys    func(*source, *keyList) error
	weights func(*source, *weightTable) error

	named      bool // has columns or arrays to choose from
	randomRead bool // cannot be read through gzip
	text       bool
}

const knownExtensions = ".fvecs, .bvecs, .ivecs, .fbin, .u8bin, .i8bin, .npy, .npz, .parquet, .csv, .tsv or .txt"

var byExtension = map[string]format{
	".fvecs":   {open: openVecs(float32LE)},
	".bvecs":   {open: openVecs(uint8LE)},
	".ivecs":   {open: openVecs(int32LE)},
	".fbin":    {open: openBin(float32LE)},
	".u8bin":   {open: openBin(uint8LE)},
	".i8bin":   {open: openBin(int8LE)},
	".npy":     {open: openNpy},
	".npz":     {open: openNpz, named: true, randomRead: true},
	".parquet": {open: openParquet, ids: parquetIDs, keys: parquetKeys, weights: parquetWeights, named: true, randomRead: true},
	".csv":     {open: openCSV, named: true, text: true},
	".tsv":     {open: openCSV, named: true, text: true},
	".txt":     {open: openCSV, named: true, text: true},
}

func (src *source) format() (format, error) {
	f, known := byExtension[src.ext]
	switch {
	case !known:
		return f, fmt.Errorf("cannot tell the format: the name must end in %s, optionally followed by .gz", knownExtensions)
	case src.selector != "" && !f.named:
		return f, fmt.Errorf("a %s file has no named parts; remove %q", src.ext, ":"+src.selector)
	case src.compressed && f.randomRead:
		return f, fmt.Errorf("a %s file cannot be read through gzip; unpack it first", src.ext)
	}
	return f, nil
}

func (src *source) matrix() (matrix, error) {
	f, err := src.format()
	switch {
	case err != nil:
		return nil, err
	case src.size == 0:
		return nil, errNoVectors
	}
	return f.open(src)
}

// withSource opens the file of spec for use, and puts its name and likely format on any error.
func withSource[T any](spec string, use func(*source) (T, error)) (T, error) {
	var none T
	src, err := openSource(spec)
	if err != nil {
		return none, pathError(Path(spec), err)
	}
	defer src.close()
	result, err := use(src)
	if err != nil {
		if hint := src.diagnose(); hint != "" {
			return none, fmt.Errorf("%s: %s", src.path, hint)
		}
		return none, fmt.Errorf("%s: %w", spec, err)
	}
	return result, nil
}

// extension returns the lower-cased extension that gives the format, and whether .gz follows it.
func extension(path string) (ext string, gzipped bool) {
	name, gzipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	return filepath.Ext(name), gzipped
}
