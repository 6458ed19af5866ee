// Package scale finds the vectors and normalisers that keep α from weighing as it should: outliers, a
// normaliser that does not suit the data, and offsets that float32 cannot hold beside the differences.
package scale

// Data is one vector of a batch of objects, and of the index that they are to join.
type Data struct {
	Dim   int
	Batch []float32 // row after row
	// Sample holds rows drawn evenly from the index's objects, of which there are Stored.
	Sample []float32
	Stored int
	// Normaliser is 0 if it is going to be the diameter of all rows.
	Normaliser float64
	// Central asks for the central rows too, which takes some more passes.
	Central bool
}

// SampleSize returns how many rows Data.Sample should have beside a batch of this many.
func SampleSize(batch int) int { return min(max(batch, 128), 1024) }

// Report is what Check found. Rows are those of the batch, farthest first.
type Report struct {
	// Extent estimates the diameter of the rows without outliers, and FullExtent that of all.
	Extent, FullExtent float64
	// Normaliser is that of the Data, or else FullExtent.
	Normaliser float64

	Outliers []int
	// The first outlier is farthest from the other rows in this column, where it has this value.
	OutlierColumn int
	OutlierValue  float32
	// Stretched says that the normaliser suits the outliers and not the other rows.
	Stretched bool

	TooLarge, TooSmall bool
	// Beyond lists the rows for which the normaliser is too small.
	Beyond []int

	Rounded []Rounding // coarsest first

	// Central lists, in rising order, the rows that lie amid all others, and so thin a graph that is pruned as published.
	Central []int
}

const (
	// tooLarge is the ratio of normaliser to extent from which a vector has next to no say.
	tooLarge = 10
	// tooSmall is the ratio of radius to normaliser that goes with a diameter of ten normalisers.
	tooSmall = 5
)

// Check passes over the rows a few times. The batch is not empty.
func Check(d Data) Report {
	all, far := split(&d)
	rest := all.from(far)
	r := Report{Extent: rest.extent(), Normaliser: d.Normaliser}
	if r.FullExtent = r.Extent; far > 0 {
		r.FullExtent = all.extent()
	}
	if r.Normaliser == 0 {
		r.Normaliser = r.FullExtent
	}
	large := r.Extent > 0 && r.Normaliser > tooLarge*r.Extent
	r.Stretched = far > 0 && (large || r.Normaliser > 0.8*r.FullExtent)

	// Whoever builds with a normaliser that suits the other rows has dealt with the outliers.
	if outliers := all.batchRows(far); len(outliers) > 0 && (r.Stretched || d.Stored > 0) {
		r.Outliers = outliers
		r.OutlierColumn, r.OutlierValue = all.farthestCell(outliers[0])
	}
	// A sample lacks the tails that may have set the normaliser.
	seenAll := d.Normaliser == 0 || len(d.Sample) == d.Stored*d.Dim
	r.TooLarge = large && r.Outliers == nil && seenAll && d.batchLeads()

	if beyond := rest.countBeyond(tooSmall * r.Normaliser); rest.objects(beyond) > fewShare*all.objects(len(all.rows)) {
		r.Beyond = rest.batchRows(beyond)
		r.TooSmall = len(r.Beyond) > 0 || d.batchLeads()
	}
	r.Rounded = rest.rounded(r.Extent)
	if d.Central {
		r.Central = rest.central()
	}
	return r
}

// Rows are numbered through the batch and on through the sample.
func (d *Data) row(i int) []float32 {
	start, rows := i*d.Dim, d.Batch
	if start >= len(rows) {
		start, rows = start-len(rows), d.Sample
	}
	return rows[start : start+d.Dim]
}

func (d *Data) batchLen() int { return len(d.Batch) / d.Dim }

func (d *Data) len() int { return (len(d.Batch) + len(d.Sample)) / d.Dim }

// batchLeads says whether the batch rather than the index decides what is usual.
func (d *Data) batchLeads() bool { return d.batchLen() > d.Stored || d.Normaliser == 0 }
