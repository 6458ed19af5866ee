package formats

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	bufferBytes = 1 << 16
	// probeBytes is how much of a stream is unpacked to estimate its length.
	probeBytes = 1 << 20
)

// source is an open file and what the spec says about it.
type source struct {
	stream
	path, ext, selector string
	file                io.ReaderAt
	close               func()
}

func openSource(spec string) (*source, error) {
	path, selector := splitSpec(spec)
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && info.Mode().IsRegular() {
		src := newSource(path, selector, f, info.Size())
		src.close = func() { _ = f.Close() }
		return src, nil
	}
	defer func() { _ = f.Close() }()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("is a folder; name a file in it")
	}
	return pipeSource(path, selector, f)
}

func newSource(path, selector string, file io.ReaderAt, size int64) *source {
	src := &source{path: path, selector: selector, file: file, close: func() {}}
	src.size, src.budget = size, memoryBudget()
	src.ext, src.compressed = extension(path)
	src.raw = func() (io.Reader, error) { return io.NewSectionReader(file, 0, size), nil }
	src.unpack = func(r io.Reader) (io.Reader, error) { return r, nil }
	if src.compressed {
		src.unpack = gunzip
	}
	return src
}

func gunzip(r io.Reader) (io.Reader, error) {
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("is not in gzip format (%w); if it was unpacked already, drop .gz from the name", err)
	}
	return damageReporter{unpacked}, nil
}

// damageReporter keeps a cut or corrupt archive from passing for a short file.
type damageReporter struct{ r io.Reader }

func (d damageReporter) Read(p []byte) (int, error) {
	n, err := d.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the packed data is damaged (%s); copy or download the file again", err.Error())
	}
	return n, err
}

// stream is a run of bytes that can be read from its start any number of times.
type stream struct {
	raw        func() (io.Reader, error)
	unpack     func(io.Reader) (io.Reader, error)
	size       int64 // of raw
	compressed bool
	budget     budget
	absent     absence
}

func (s stream) open() (*bufio.Reader, error) {
	r, err := s.raw()
	if err != nil {
		return nil, err
	}
	if r, err = s.unpack(r); err != nil {
		return nil, err
	}
	return bufio.NewReaderSize(r, bufferBytes), nil
}

// length returns the number of bytes that open gives. Archives state it too, but may be wrong.
// It stops unpacking once it has passed most, and then returns most + 1.
func (s stream) length(most int64) (int64, error) {
	if !s.compressed {
		return s.size, nil
	}
	r, err := s.open()
	if err != nil {
		return 0, err
	}
	return io.Copy(io.Discard, io.LimitReader(r, most+1))
}

// estimate is a cheap length: it extrapolates from the start of a long compressed stream.
func (s stream) estimate() (length int64, exact bool, err error) {
	if !s.compressed {
		return s.size, true, nil
	}
	s, used := s.metered()
	r, err := s.open()
	if err != nil {
		return 0, false, err
	}
	n, err := io.CopyN(io.Discard, r, probeBytes)
	if errors.Is(err, io.EOF) {
		return n, true, nil
	}
	return int64(float64(n+int64(r.Buffered())) / used()), false, err
}

// metered returns s with a function that tells which share of the raw bytes has been read.
func (s stream) metered() (stream, func() float64) {
	meter := &io.LimitedReader{N: s.size}
	unpack := s.unpack
	s.unpack = func(r io.Reader) (io.Reader, error) {
		meter.R = r
		return unpack(meter)
	}
	return s, func() float64 { return float64(s.size-meter.N) / float64(s.size) }
}

var errChanged = errors.New("the file changed while it was read; try again")

// expectEnd reads on to the end of r, which is where archives verify their checksum.
func expectEnd(r *bufio.Reader) error {
	switch _, err := r.ReadByte(); {
	case err == nil:
		return errChanged
	case errors.Is(err, io.EOF):
		return nil
	default:
		return err
	}
}

// readHeader fills header, and says so plainly when the file is too short for it.
func readHeader(r io.Reader, header []byte) error {
	_, err := io.ReadFull(r, header)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the file ends inside its header; copy or export it again")
	}
	return err
}
