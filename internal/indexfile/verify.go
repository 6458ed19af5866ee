package indexfile

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"sync/atomic"

	"github.com/hvq/hvq/internal/par"
)

type section struct {
	extent
	data     []byte
	sums     []byte
	verified []atomic.Uint32         // a bit for each block that was found good
	valid    func(block []byte) bool // set by Guard
}

func (s *section) isVerified(block uint32) bool {
	return s.verified[block/32].Load()>>(block%32)&1 != 0
}

// verify checks one block, and records the damage if it has any.
func (f *File) verify(s *section, block uint32) {
	start := int64(block) * s.block
	data := s.data[start:min(start+s.block, s.length)]
	var fault string
	switch {
	case crc32.Checksum(data, castagnoli) != binary.LittleEndian.Uint32(s.sums[sumBytes*int(block):]):
		fault = "do not match their checksum"
	case s.valid != nil && !s.valid(data):
		fault = "hold an invalid value"
	default:
		s.verified[block/32].Or(1 << (block % 32))
		return
	}
	err := Damaged(fmt.Sprintf("the %d bytes at offset %d %s", len(data), s.offset+start, fault))
	f.damage.CompareAndSwap(nil, &err)
}

// Err returns the first damage that has been found.
func (f *File) Err() error {
	if err := f.damage.Load(); err != nil {
		return *err
	}
	return nil
}

// Verify checks the blocks of a section that have not been checked yet, and returns Err.
func (f *File) Verify(i int) error {
	s := f.sections[i]
	yielder := par.NewYielder(0) // a mapped file is being searched meanwhile
	par.All(len(yielder), int(s.blocks()), func(worker, block int) {
		if !s.isVerified(uint32(block)) && f.Err() == nil {
			f.verify(s, uint32(block))
			yielder.Yield(worker)
		}
	})
	return f.Err()
}

// VerifyAll is Verify for every section.
func (f *File) VerifyAll() error {
	for i := range f.sections {
		if err := f.Verify(i); err != nil {
			return err
		}
	}
	return nil
}

// A Guard verifies the rows of one section as they are needed. It is safe for concurrent use.
type Guard struct {
	file    *File
	section *section
	shift   int // from a row to its block
}

// Guard returns the guard of a section. From now on a block of the section is good only if valid accepts it too.
func (f *File) Guard(i, rowBytes int, valid func(block []byte) bool) (*Guard, error) {
	s, shift := f.sections[i], rowShift(rowBytes)
	if s.block != int64(rowBytes<<shift) {
		return nil, Damaged(fmt.Sprintf("blocks of %d bytes do not suit rows of %d", s.block, rowBytes))
	}
	s.valid = valid
	return &Guard{file: f, section: s, shift: shift}, nil
}

// Verified reports whether a row has been found good.
func (g *Guard) Verified(row uint32) bool { return g.section.isVerified(row >> g.shift) }

// Verify verifies the block of a row unless that was done, and leaves any damage to Err.
func (g *Guard) Verify(row uint32) {
	if !g.Verified(row) {
		g.file.verify(g.section, row>>g.shift)
	}
}
