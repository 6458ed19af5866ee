// Package indexfile is the container of a saved index: numbered sections of bytes, aligned so that they
// can be used where they lie, with checksums that can be verified block by block. docs/index-file.md
// describes the format.
package indexfile

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"

	"github.com/hvq/hvq/internal/kernel"
)

// Version is the format that Write writes. All versions from 1 on can be read; they share this container.
const Version = 2

const (
	magic       = "\x89HVQ\r\n\x1a\n" // a transfer in text mode changes it
	fixedBytes  = 16                  // magic, version and number of sections
	entryBytes  = 16                  // a section's length and block size
	sumBytes    = 4
	alignment   = 64
	maxSections = 64

	minBlock     = 1 << 10 // keeps the checksums under 0.4 % of the data
	defaultBlock = 1 << 20
	maxBlock     = 1 << 30
)

var (
	// ErrDamaged means that a file is no index file, or not as it was written.
	ErrDamaged = errors.New("not a valid index file")
	// ErrVersion means that a file has another format version.
	ErrVersion = errors.New("unsupported index file version")

	errBigEndian = fmt.Errorf("%w: index files need a little-endian processor", errors.ErrUnsupported)

	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Damaged returns an ErrDamaged with its reason and the cure.
func Damaged(reason string) error {
	return fmt.Errorf("%w: %s; restore it from a copy or build it again", ErrDamaged, reason)
}

// Digest ends a file. It is the SHA-256 of all bytes outside the sections, among them the sections'
// checksums, and so tells one content from another.
type Digest [sha256.Size]byte

// extent says where a section lies.
type extent struct {
	offset, length, block int64
	firstSum              int64 // the number of blocks in earlier sections
}

func (e extent) blocks() int64 { return (e.length + e.block - 1) / e.block }

// layout places a file's parts: the header, the sections with zeros before each, the checksums, the digest.
type layout struct {
	version int
	extents []extent
	end     int64 // of the header or the last section
	blocks  int64
}

func newLayout(sections int) *layout { return &layout{end: headerBytes(sections)} }

func headerBytes(sections int) int64 { return fixedBytes + entryBytes*int64(sections) }

func (l *layout) add(length, block int64) {
	e := extent{offset: (l.end + alignment - 1) &^ (alignment - 1), length: length, block: block, firstSum: l.blocks}
	l.extents = append(l.extents, e)
	l.end, l.blocks = e.offset+length, l.blocks+e.blocks()
}

func (l *layout) size() int64 { return l.end + sumBytes*l.blocks + sha256.Size }

// rowShift returns the logarithm of the number of rows in a block: the least that fill minBlock.
func rowShift(rowBytes int) int { return bits.Len(uint((minBlock - 1) / rowBytes)) }

// readLayout parses the header. All that it describes lies within the file's size.
func readLayout(r io.ReaderAt, size int64) (*layout, error) {
	if !kernel.LittleEndian {
		return nil, errBigEndian
	}
	header := make([]byte, min(size, headerBytes(maxSections)))
	if _, err := r.ReadAt(header, 0); err != nil {
		return nil, err
	}
	if len(header) < fixedBytes || string(header[:len(magic)]) != magic {
		return nil, fmt.Errorf("%w: it does not start like one; give a file that hvq saved", ErrDamaged)
	}
	version := binary.LittleEndian.Uint32(header[8:])
	if version < 1 || version > Version {
		return nil, fmt.Errorf("%w: the file has version %d and this program reads up to version %d; use a newer hvq or build the index again",
			ErrVersion, version, Version)
	}
	count := binary.LittleEndian.Uint32(header[12:])
	if count > maxSections || headerBytes(int(count)) > size {
		return nil, Damaged(fmt.Sprintf("it cannot hold %d sections", count))
	}
	l := newLayout(int(count))
	l.version = int(version)
	for i := range int(count) {
		entry := header[headerBytes(i):]
		length, block := binary.LittleEndian.Uint64(entry), binary.LittleEndian.Uint64(entry[8:])
		if length > uint64(size) || block < minBlock || block > maxBlock {
			return nil, Damaged(fmt.Sprintf("its %d bytes cannot hold a section of %d in blocks of %d", size, length, block))
		}
		l.add(int64(length), int64(block))
	}
	if l.size() != size {
		return nil, Damaged(fmt.Sprintf("it has %d bytes but should have %d", size, l.size()))
	}
	if size > math.MaxInt {
		return nil, fmt.Errorf("%w: a file of %d bytes needs a 64-bit processor", errors.ErrUnsupported, size)
	}
	return l, nil
}
