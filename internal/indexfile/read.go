package indexfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"

	"github.com/hvq/hvq/internal/kernel"
)

// File is an open file whose header and checksums have been verified. Its sections have not: call Verify,
// VerifyAll or a Guard before trusting one.
type File struct {
	Version int
	Digest  Digest

	sections []*section
	mapping  mmap.MMap // nil if the sections are in memory
	damage   atomic.Pointer[error]
}

// Read reads each section of a file into aligned, writable memory of its own, with room to grow.
func Read(path string) (*File, error) {
	return with(path, func(file *os.File, l *layout) (*File, error) {
		f, err := readFrame(file, l)
		if err != nil {
			return nil, err
		}
		for _, s := range f.sections {
			s.data = kernel.AllocWithRoom[byte](int(s.length))
			if _, err := file.ReadAt(s.data, s.offset); err != nil {
				return nil, err
			}
		}
		return f, nil
	})
}

// Map maps a file. Its sections are read-only, and valid until Close.
func Map(path string) (*File, error) {
	return with(path, func(file *os.File, l *layout) (*File, error) {
		f, err := readFrame(file, l)
		if err != nil {
			return nil, err
		}
		if f.mapping, err = mmap.MapRegion(file, int(l.size()), mmap.RDONLY, 0, 0); err != nil {
			return nil, err
		}
		for _, s := range f.sections {
			s.data = f.mapping[s.offset:][:s.length:s.length]
		}
		return f, nil
	})
}

// ReadDigest returns the digest that a file ends in, without verifying it.
func ReadDigest(path string) (Digest, error) {
	return with(path, func(file *os.File, l *layout) (digest Digest, err error) {
		_, err = file.ReadAt(digest[:], l.size()-sha256.Size)
		return digest, err
	})
}

// with calls use on the open file and its layout.
func with[T *File | Digest](path string, use func(*os.File, *layout) (T, error)) (none T, err error) {
	// Opening a pipe would wait for a writer.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return none, errors.New("not a regular file")
	}
	file, err := openShared(path)
	if err != nil {
		return none, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return none, err
	}
	l, err := readLayout(file, info.Size())
	if err != nil {
		return none, err
	}
	return use(file, l)
}

// readFrame verifies all bytes outside the sections, and returns a File whose sections have no data yet.
func readFrame(r io.ReaderAt, l *layout) (*File, error) {
	tail := make([]byte, l.size()-l.end)
	if _, err := r.ReadAt(tail, l.end); err != nil {
		return nil, err
	}
	sums := tail[:len(tail)-sha256.Size]
	f := &File{Version: l.version, Digest: Digest(tail[len(sums):])}
	hash := sha256.New()
	var end int64
	for _, e := range l.extents {
		if _, err := io.Copy(hash, io.NewSectionReader(r, end, e.offset-end)); err != nil {
			return nil, err
		}
		end = e.offset + e.length
		f.sections = append(f.sections, &section{
			extent:   e,
			sums:     sums[sumBytes*e.firstSum:],
			verified: make([]atomic.Uint32, (e.blocks()+31)/32),
		})
	}
	if _, err := io.Copy(hash, io.NewSectionReader(r, end, l.end-end)); err != nil {
		return nil, err
	}
	hash.Write(sums)
	if Digest(hash.Sum(nil)) != f.Digest {
		return nil, Damaged("its header or its checksums have changed")
	}
	return f, nil
}

// Len returns the number of sections.
func (f *File) Len() int { return len(f.sections) }

// Tag returns the tag of a section, which is "" before version FirstTagged.
func (f *File) Tag(i int) string { return f.sections[i].tag }

// CheckKnown returns an ErrVersion if the file has a section that is neither known nor optional.
func (f *File) CheckKnown(known func(tag string) bool) error {
	for _, s := range f.sections {
		if !s.optional && !known(s.tag) {
			return fmt.Errorf("%w: the file needs the section %q, which this program does not know; use a newer hvq or build the index again",
				ErrVersion, s.tag)
		}
	}
	return nil
}

// Section returns the bytes of a section, which start on a cache line.
func (f *File) Section(i int) []byte { return f.sections[i].data }

// Mapped reports whether the file comes from Map.
func (f *File) Mapped() bool { return f.mapping != nil }

// Close unmaps the file, if it is mapped.
func (f *File) Close() error {
	if f.mapping == nil {
		return nil
	}
	return f.mapping.Unmap()
}
