package formats

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hvq/hvq/datasets/formats/internal/table"
	"github.com/hvq/hvq/deg"
)

// This file reads what a file says about its vectors in attributes: those of HDF5, and the metadata of
// Parquet and safetensors.

// metrics are the names that ann-benchmarks, VIBE and vector stores give to distances.
var metrics = map[string]deg.Metric{
	"euclidean": deg.MetricEuclidean, "l2": deg.MetricEuclidean, "sqeuclidean": deg.MetricEuclidean,
	"hamming": deg.MetricEuclidean, // on values of 0 and 1; packed bits are refused
	"angular": deg.MetricCosine, "cosine": deg.MetricCosine, "normalized": deg.MetricCosine,
	"ip": deg.MetricDot, "dot": deg.MetricDot, "dot_product": deg.MetricDot, "inner_product": deg.MetricDot, "mips": deg.MetricDot,
}

// Distance returns the distance that the file states for its vectors, in the file's own word, and the metric
// that ranks as it does. Both are "" if it states none, and the metric is "" if there is no such metric.
func (r *Reader) Distance() (stated string, metric deg.Metric) {
	stated = r.first.attribute("distance")
	if word := r.first.attribute("metric"); stated == "" && metrics[word] != "" { // a model's metric may be its accuracy
		stated = word
	}
	if _, err := strconv.ParseFloat(stated, 64); err == nil { // some length, not the name of a distance
		return "", ""
	}
	return stated, metrics[stated]
}

// attribute returns a note on the chosen array, or else on its file. The notes on a benchmark's file are not
// about the ground truth in it.
func (p *part) attribute(name string) string {
	inherited := p.FileAttributes[name]
	if array := p.columns[0].Name; strings.Contains(array, "neighbors") || strings.Contains(array, "distances") {
		inherited = ""
	}
	return strings.ToLower(strings.TrimSpace(cmp.Or(p.Attributes[name], inherited)))
}

// checkStated refuses an array whose attributes say that its rows are not the vectors as they stand.
func checkStated(p *part) error {
	const cure = "and save the result with numpy.save"
	differs := func(name, neutral string) bool { return cmp.Or(p.Attributes[name], neutral) != neutral }
	points, encoding := p.attribute("point_type"), p.attribute("encoding-type")+p.attribute("h5sparse_format")
	switch dim, rows, width := statedDimension(p), p.Rows, p.Columns[p.chosen[0]].Width; {
	case p.attribute("type") == "sparse", strings.HasPrefix(encoding, "csr"), strings.HasPrefix(encoding, "csc"):
		return errors.New("is part of a sparse matrix, as the file states; make the rows dense, " + cure)
	case points == "binary", p.attribute("distance") == "hamming" && points != "bit" && points != "float":
		return errors.New("holds packed bits for the Hamming distance, as the file states; give each bit a value with numpy.unpackbits, " +
			"after which the Euclidean distance ranks alike, " + cure)
	case p.Attributes["MATLAB_class"] != "":
		return errors.New("is a MATLAB matrix, whose columns are stored as rows; load it with h5py, transpose it if its rows are the vectors, " + cure)
	case dim > 1 && dim != width && (dim == rows || (dim+7)/8 == width || width == 1 && rows%dim == 0):
		return fmt.Errorf("has the shape (%d, %d), but the file states the dimension %d; transpose, reshape or unpack it, %s", rows, width, dim, cure)
	case p.attribute("_Unsigned") == "true":
		return errors.New("holds unsigned numbers in a signed type, as the file states; load it with xarray, " + cure)
	case differs("scale_factor", "1"), differs("add_offset", "0"):
		return fmt.Errorf("is stored with the scale_factor %s and the add_offset %s; load it with xarray, which applies them, %s",
			table.Quote(cmp.Or(p.Attributes["scale_factor"], "1")), table.Quote(cmp.Or(p.Attributes["add_offset"], "0")), cure)
	}
	return nil
}

// statedDimension returns 0 if there is none. That of a benchmark's file is about its objects and queries alone.
func statedDimension(p *part) int {
	stated := p.Attributes["dimension"]
	if name := p.columns[0].Name; p.format.has(array) && (name == "train" || name == "test") {
		stated = p.attribute("dimension")
	}
	dim, _ := strconv.Atoi(stated)
	return dim
}

// fillValue returns the number that netCDF stores in place of a missing one, or NaN.
func fillValue(p *part) float32 {
	x, err := strconv.ParseFloat(cmp.Or(p.Attributes["_FillValue"], p.Attributes["missing_value"]), 64)
	if err != nil {
		return nan
	}
	return float32(x)
}
