package hdf5

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// Signature starts the superblock.
const Signature = "\x89HDF\r\n\x1a\n"

// undefined is the address of what has not been written.
const undefined = math.MaxUint64

// file is an open HDF5 file. It is not safe for concurrent use.
type file struct {
	r    *io.SectionReader // from the superblock on, to which addresses are relative
	root uint64
	// left is how many more bytes of structure the present operation may read. It ends a walk
	// through structures that share parts or form a cycle.
	left  int64
	heaps map[uint64]map[uint32][]byte
}

func damaged(what string) error {
	return fmt.Errorf("is a damaged HDF5 file (%s); copy or export it again", what)
}

func unsupported(feature string) error {
	return fmt.Errorf(`uses %s, which cannot be read; copy the array to a file with h5py's default settings, or save it with numpy.save("a.npy", f[NAME][:])`, feature)
}

// openFile reads the superblock, which a user block may precede.
func openFile(r *io.SectionReader) (*file, error) {
	size := r.Size()
	var super [100]byte
	for at := int64(0); at < size; at = max(512, 2*at) {
		n, err := r.ReadAt(super[:], at)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if c := (cursor{rest: super[:n]}); string(c.bytes(len(Signature))) == Signature {
			f := &file{r: io.NewSectionReader(r, at, size-at), heaps: map[uint64]map[uint32][]byte{}}
			return f, f.readSuperblock(&c, size)
		}
	}
	return nil, errors.New("does not start like an HDF5 file; copy it again, or give it the extension of its format")
}

func (f *file) readSuperblock(c *cursor, size int64) error {
	var end uint64
	version, driver := c.uint(1), uint64(undefined)
	if version < 2 {
		c.skip(4)
	}
	offsetBytes, lengthBytes := c.uint(1), c.uint(1)
	if version < 2 {
		c.skip(9 + 4*int(version) + 16) // settings, the base address and the free-space address
		end, driver = c.uint(8), c.uint(8)
		c.skip(8)
	} else {
		c.skip(1 + 16) // flags, the base address and the address of an extension
		end = c.uint(8)
	}
	switch f.root = c.uint(8); {
	case version > 3:
		return unsupported(fmt.Sprintf("superblock version %d", version))
	case c.short:
		return table.ErrHeaderCut
	case offsetBytes != 8 || lengthBytes != 8:
		return unsupported("addresses of other than 8 bytes")
	case driver != undefined:
		return unsupported("a driver that splits it into several files")
	case end > uint64(size):
		return fmt.Errorf("is cut short, at %d of its %d bytes; copy or download it again", size, end)
	}
	return nil
}

// begin starts an operation.
func (f *file) begin() { f.left = 4 * f.r.Size() }

func (f *file) holds(at, length uint64) bool {
	size := uint64(f.r.Size())
	return at <= size && length <= size-at
}

// read is for the entries of an index, whose number is bounded by that of the chunks.
func (f *file) read(at, length uint64) (*cursor, error) {
	if !f.holds(at, length) {
		return nil, damaged(fmt.Sprintf("%d bytes at offset %d lie beyond its end", length, at))
	}
	c := &cursor{rest: make([]byte, length)}
	if _, err := f.r.ReadAt(c.rest, int64(at)); err != nil && length > 0 {
		return nil, err
	}
	return c, nil
}

func (f *file) address(at uint64) (uint64, error) {
	c, err := f.read(at, 8)
	if err != nil {
		return 0, err
	}
	return c.uint(8), nil
}

// block reads a structure that starts with a given signature, and returns what follows that.
func (f *file) block(at, length uint64, signature string) (*cursor, error) {
	c, err := f.read(at, length)
	f.left -= int64(length) + 1
	switch {
	case err != nil:
		return nil, err
	case f.left < 0:
		return nil, damaged("its structures overlap or form a cycle")
	case string(c.bytes(len(signature))) != signature:
		return nil, damaged(fmt.Sprintf("no %s at offset %d", signature, at))
	}
	return c, nil
}

// cursor takes little-endian fields from a structure. Past its end it gives zeros, and notes that.
type cursor struct {
	rest  []byte
	short bool
}

func (c *cursor) bytes(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.rest, c.short = nil, true
		return nil
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

func (c *cursor) skip(n int) { c.bytes(n) }

func (c *cursor) uint(n int) uint64 {
	var word [8]byte
	copy(word[:], c.bytes(n))
	return binary.LittleEndian.Uint64(word[:])
}

// count is uint for a length of something in memory.
func (c *cursor) count(n int) int { return int(min(c.uint(n), math.MaxInt32-8)) }

func (c *cursor) check(what string) error {
	if c.short {
		return damaged(what + " is cut short")
	}
	return nil
}
