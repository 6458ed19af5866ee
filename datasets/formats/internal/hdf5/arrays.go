package hdf5

import (
	"bytes"
	"math/bits"
)

// This file reads the two structures that map a number to an entry. A place that was never written
// gives an entry whose address is undefined.

const checksumBytes = 4

func unwrittenEntry() (*cursor, error) { return &cursor{rest: bytes.Repeat([]byte{0xff}, 8)}, nil }

// pagedEntry returns entry i of pages that each end in a checksum. A bitmap tells, from a given bit on, which were written.
func (f *file) pagedEntry(pages, bitmap, firstBit, pageEntries, entryBytes, i uint64) (*cursor, error) {
	page := i / pageEntries
	bit := firstBit + page
	c, err := f.read(bitmap+bit/8, 1)
	switch {
	case err != nil:
		return nil, err
	case c.uint(1)&(0x80>>(bit%8)) == 0:
		return unwrittenEntry()
	}
	return f.read(pages+page*checksumBytes+i*entryBytes, entryBytes)
}

func (f *file) fixedArray(at uint64) (func(i uint64) (*cursor, error), error) {
	const headerBytes, prefixBytes = 24, 14
	c, err := f.block(at, headerBytes, "FAHD")
	if err != nil {
		return nil, err
	}
	c.skip(2)
	entryBytes, pageEntries, entries, data := c.uint(1), uint64(1)<<min(c.uint(1), 32), c.uint(8), c.uint(8)
	return func(i uint64) (*cursor, error) {
		switch {
		case data == undefined || i >= entries:
			return unwrittenEntry()
		case entries <= pageEntries:
			return f.read(data+prefixBytes+i*entryBytes, entryBytes)
		}
		bitmapBytes := ((entries+pageEntries-1)/pageEntries + 7) / 8
		return f.pagedEntry(data+prefixBytes+bitmapBytes+checksumBytes, data+prefixBytes, 0, pageEntries, entryBytes, i)
	}, nil
}

// extensibleArray reads a structure that holds its first entries in an index block, and the others in data blocks.
// These come in groups, each twice as large as the one before. The index block lists the data blocks of the first
// groups itself, and a secondary block for each other group.
func (f *file) extensibleArray(at uint64) (func(i uint64) (*cursor, error), error) {
	const headerBytes, prefixBytes = 68, 14
	c, err := f.block(at, headerBytes, "EAHD")
	if err != nil {
		return nil, err
	}
	c.skip(2)
	entryBytes, offsetBytes, inIndex := c.uint(1), (c.uint(1)+7)/8, c.uint(1)
	leastEntries, leastBlocks, pageEntries := max(1, c.uint(1)), max(1, c.uint(1)), uint64(1)<<min(c.uint(1), 32)
	c.skip(6 * 8) // statistics
	index := c.uint(8)
	addresses, listedGroups := index+prefixBytes+inIndex*entryBytes, 2*uint64(bits.Len64(leastBlocks)-1)
	return func(i uint64) (*cursor, error) {
		switch {
		case index == undefined || i >= 1<<48:
			return unwrittenEntry()
		case i < inIndex:
			return f.read(index+prefixBytes+i*entryBytes, entryBytes)
		}
		i -= inIndex
		group, blocksBefore, blocks, entries := uint64(0), uint64(0), uint64(1), leastEntries
		for i >= blocks*entries {
			i, blocksBefore, group = i-blocks*entries, blocksBefore+blocks, group+1
			blocks, entries = 1<<(group/2), leastEntries<<((group+1)/2)
		}
		block, pages := i/entries, entries/pageEntries
		listed, bitmap := addresses+8*(blocksBefore+block), uint64(0)
		if group >= listedGroups {
			secondary, err := f.address(addresses + 8*(2*(leastBlocks-1)+group-listedGroups))
			if err != nil {
				return nil, err
			}
			if secondary == undefined {
				return unwrittenEntry()
			}
			bitmap = secondary + prefixBytes + offsetBytes
			if listed = bitmap + 8*block; pages > 1 {
				listed += blocks * ((pages + 7) / 8)
			}
		}
		data, err := f.address(listed)
		switch first := data + prefixBytes + offsetBytes; {
		case err != nil:
			return nil, err
		case data == undefined:
			return unwrittenEntry()
		case pages > 1:
			return f.pagedEntry(first+checksumBytes, bitmap, block*pages, pageEntries, entryBytes, i%entries)
		default:
			return f.read(first+i%entries*entryBytes, entryBytes)
		}
	}, nil
}
