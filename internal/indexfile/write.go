package indexfile

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// Section is one array of a file.
type Section struct {
	// Tag says what the section holds, in at most 28 bytes. No two sections have the same.
	Tag string
	// Optional lets a reader that does not know the tag ignore the section.
	Optional bool
	Data     []byte
	// RowBytes, if set, gives the section small blocks of whole rows, as [File.Guard] needs them.
	RowBytes int
}

func (s Section) block() int {
	if s.RowBytes == 0 {
		return defaultBlock
	}
	return s.RowBytes << rowShift(s.RowBytes)
}

// Write streams a file to w, without copying its sections.
func Write(w io.Writer, sections []Section) (Digest, error) {
	if !kernel.LittleEndian {
		return Digest{}, errBigEndian
	}
	l := newLayout(Version, len(sections))
	// frame holds the bytes outside the sections that are to be written next.
	frame := binary.LittleEndian.AppendUint32([]byte(magic), Version)
	frame = binary.LittleEndian.AppendUint32(frame, uint32(len(sections)))
	for _, s := range sections {
		frame = binary.LittleEndian.AppendUint64(frame, uint64(len(s.Data)))
		frame = binary.LittleEndian.AppendUint64(frame, uint64(s.block()))
		frame = binary.LittleEndian.AppendUint32(frame, uint32(flagOptional*kernel.Bit(s.Optional)))
		frame = append(append(frame, s.Tag...), make([]byte, tagBytes-len(s.Tag))...)
	}
	hash := sha256.New()
	hashed := io.MultiWriter(w, hash)
	var sums []byte
	for i, s := range sections {
		end := l.end
		l.add(extent{length: int64(len(s.Data)), block: int64(s.block())})
		if _, err := hashed.Write(append(frame, make([]byte, l.extents[i].offset-end)...)); err != nil {
			return Digest{}, err
		}
		frame = nil
		for block := range slices.Chunk(s.Data, s.block()) {
			sums = binary.LittleEndian.AppendUint32(sums, crc32.Checksum(block, castagnoli))
			if _, err := w.Write(block); err != nil {
				return Digest{}, err
			}
		}
	}
	if _, err := hashed.Write(append(frame, sums...)); err != nil {
		return Digest{}, err
	}
	digest := Digest(hash.Sum(nil))
	_, err := w.Write(digest[:])
	return digest, err
}
