package formats

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/hvq/hvq/datasets/formats/internal/table"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/columnorder"
	"github.com/hvq/hvq/internal/kernel"
)

// Options say how a [Reader] takes the rows of a file.
type Options struct {
	// Optional lets a row be wholly missing, as in [ReadOptional].
	Optional bool
	// Places says that a row of two values is a longitude and a latitude. They come back in that order,
	// even if the names of the columns or the array put the latitude first.
	Places bool
	// Limit ends the reading after so many rows. What follows them is not checked. 0 means all.
	Limit int
}

func (o Options) absence() absence {
	if o.Optional {
		return keepAbsent
	}
	return refuseAbsent
}

// Reader streams the vectors that a spec names, in memory that does not grow with their number.
// It is not safe for concurrent use.
type Reader struct {
	*selection
	decoder
	limit int // or 0
	swap  bool
	known Shape // zero until it is asked for
}

// Open reads the headers of spec, and as many rows as it takes to learn the dimension.
func Open(spec string, o Options) (*Reader, error) {
	s, err := openSource(spec)
	if err != nil {
		return nil, err
	}
	r, err := newReader(s, o, o.absence())
	if err != nil {
		s.close()
		return nil, err
	}
	return r, nil
}

// Close releases the file.
func (r *Reader) Close() { r.close() }

func newReader(s *source, o Options, absent absence) (_ *Reader, err error) {
	r := &Reader{limit: max(0, o.Limit)}
	if r.selection, err = s.selectFor(purpose{table.Numbers, vectorColumns}); err != nil {
		return nil, err
	}
	if r.first == nil {
		return nil, r.eachPart(func(*part) error { return table.ErrNoRows }) // which tells if the file is of another kind
	}
	if err := r.measure(); err != nil {
		return nil, err
	}
	r.absent = absent
	r.swap = o.Places && r.dim == 2 && r.first.span == (span{}) && columnorder.LatitudeFirst(r.first.names())
	return r, nil
}

// vectorColumns takes all columns of a text table unless one seems to be no coordinate. Where columns have
// types, it takes the one list of numbers, if all else is text or single integers such as ids.
func vectorColumns(all []table.Column) ([]int, error) {
	chosen, _ := withoutIndex(all)
	if len(chosen) == 1 {
		return chosen, nil
	}
	if all[0].Holds == table.Anything {
		for _, i := range chosen {
			if c := all[i]; c.Doubt != "" {
				return nil, fmt.Errorf("%s %s; choose the columns, as in FILE:NAME,NAME or FILE:#2..#5", c.Label, c.Doubt)
			}
		}
		return chosen, nil
	}
	if chosen = table.Where(all, func(c table.Column) bool { return c.Holds >= table.Reals }); len(chosen) == 1 && all[chosen[0]].Holds == table.Lists {
		return chosen, nil
	}
	return nil, fmt.Errorf("choose among the %ss %s, as in FILE:NAME or FILE:X,Y", table.Noun(all), table.QuoteAll(table.Names(all)))
}

// measure finds the width of each column, from the first row that has values if the file does not state it.
func (r *Reader) measure() error {
	r.absent, r.measuredIn = passAbsent, r.first.name
	for _, c := range r.first.columns {
		r.widths = append(r.widths, c.Width)
	}
	if err := checkStated(r.first); err != nil {
		return r.locate(err)
	}
	if slices.Contains(r.widths, 0) {
		err := r.decodeAll(func([]float32) ([]float32, error) {
			if slices.Contains(r.widths, 0) {
				return nil, nil
			}
			return nil, table.ErrStop
		}, nil)
		if err = table.Finished(err); err != nil {
			return err
		}
	}
	for i, width := range r.widths {
		switch {
		case width > 0:
		case len(r.widths) > 1 && r.first.columns[i].Holds == table.Anything:
			r.widths[i] = 1
		default:
			return r.locate(errAllAbsent)
		}
		r.dim += r.widths[i]
	}
	return r.locate(table.CheckShape(1, int64(r.dim)))
}

// Columns returns what the function [Columns] does.
func (r *Reader) Columns() []string {
	if r.first.format.has(array) {
		return nil
	}
	return r.first.names()
}

// Shape returns the dimension and the number of rows, which it may estimate from the first megabytes.
func (r *Reader) Shape() (Shape, error) {
	const enoughBytes, enoughValues = 2 << 20, 1 << 20 // well-packed text gives many values from few bytes
	if r.known.Rows > 0 {
		return r.known, nil
	}
	shape := Shape{Rows: r.rows, Dim: r.dim}
	if r.rows == table.Uncounted {
		shape.Rows = 0
		err := r.scan(make([]float32, 0, r.dim), func(values []float32) ([]float32, error) {
			shape.Rows++
			read := r.present.before + r.present.file.reached
			if read < r.bytes && shape.Rows != r.limit && (read > enoughBytes || shape.Rows*r.dim > enoughValues) {
				shape.Rows, shape.Estimated = int(float64(shape.Rows)*float64(r.bytes)/float64(read)), true
				return nil, table.ErrStop
			}
			return values[:0], nil
		})
		if err != nil {
			return Shape{}, err
		}
	}
	shape.Rows, shape.Estimated = min(shape.Rows, cmp.Or(r.limit, shape.Rows)), shape.Estimated || r.skippedEmpty
	if shape.Rows == 0 && !shape.Estimated {
		return Shape{}, r.locate(table.ErrNoRows)
	}
	r.known = shape
	return shape, nil
}

// Count returns the exact number of rows. Where [Reader.Shape] only estimates it, that takes a pass through the file.
func (r *Reader) Count() (int, error) { return r.count(deg.MaxObjects) }

// count reads no further than it takes to see that there are more than most rows.
func (r *Reader) count(most int) (int, error) {
	shape, err := r.Shape() // a fault near the top need not wait for the count
	if err == nil && shape.Estimated {
		shape.Rows, shape.Estimated = 0, false
		add := func(rows int) error {
			shape.Rows = min(shape.Rows+rows, cmp.Or(r.limit, shape.Rows+rows))
			if shape.Rows > most || shape.Rows == r.limit {
				return table.ErrStop
			}
			return nil
		}
		err = table.Finished(r.eachPart(func(p *part) error {
			if p.Rows > 0 {
				return add(p.Rows)
			}
			return p.scan(false, func(row *row) error {
				if row.isData() || row.role == table.Empty && r.absent == keepAbsent {
					return add(1)
				}
				return nil
			})
		}))
	}
	if err == nil && shape.Rows > most {
		err = r.locate(r.budget.exceeded(most))
	}
	if err != nil {
		return 0, err
	}
	r.known = shape
	return shape.Rows, nil
}

var errChanged = errors.New("the file changed while it was read; try again")

// scan is decodeAll within the limit, and holds the file to the rows that it was known to have.
func (r *Reader) scan(values []float32, next func([]float32) ([]float32, error)) error {
	rows, counted := 0, r.known.Rows > 0 && !r.known.Estimated
	err := r.decodeAll(func(values []float32) (_ []float32, err error) {
		rows++
		if counted && rows > r.known.Rows {
			return nil, errChanged
		}
		if r.swap {
			columnorder.SwapPairs(values[len(values)-2:])
		}
		if values, err = next(values); err == nil && rows == r.limit && rows != r.rows {
			err = cmp.Or(r.numbers.Finish(r.present.EitherMark), table.ErrStop)
		}
		return values, err
	}, values)
	if err == nil && counted && rows != r.known.Rows {
		err = r.locate(errChanged)
	}
	return table.Finished(err)
}

// Batches returns the vectors from the first on, so many rows at a time, and fewer in the last batch.
// Each batch takes the memory of the one before it. An error ends the sequence. Some show only at the end
// of a file, as a wrong checksum does, and then the earlier batches are not to be trusted either.
func (r *Reader) Batches(rows int) iter.Seq2[deg.Vectors, error] {
	return func(yield func(deg.Vectors, error) bool) {
		size := min(max(1, rows), cmp.Or(r.limit, deg.MaxObjects)) * r.dim
		batch, open := deg.Vectors{Dim: r.dim}, true
		err := r.scan(nil, func(values []float32) ([]float32, error) {
			if batch.Data = values; len(values) < size {
				return values, nil
			}
			if open = yield(batch, nil); !open {
				return nil, table.ErrStop
			}
			batch.Data = values[:0]
			return batch.Data, nil
		})
		switch {
		case open && err != nil:
			yield(deg.Vectors{}, err)
		case open && len(batch.Data) > 0:
			yield(batch, nil)
		}
	}
}

// ReadAll returns the vectors from the first on, in one allocation, once the file is known to hold them.
func (r *Reader) ReadAll() (deg.Vectors, error) {
	const usualValuesPerByte = 16
	rows, err := r.count(r.budget.mostRows(floatBytes * r.dim))
	// Far more values than bytes may be good compression or a false header. Decoding them all tells.
	if err == nil && int64(rows)*int64(r.dim) > usualValuesPerByte*r.bytes {
		err = r.scan(nil, func(values []float32) ([]float32, error) { return values[:0], nil })
	}
	if err != nil {
		return deg.Vectors{}, err
	}
	v := deg.Vectors{Dim: r.dim, Data: kernel.Alloc[float32](rows * r.dim)}
	err = r.scan(v.Data[:0], func(values []float32) ([]float32, error) {
		if len(values) == len(v.Data) {
			return nil, nil // a row too many must not grow the matrix
		}
		return values, nil
	})
	if err != nil {
		return deg.Vectors{}, err
	}
	return v, nil
}
