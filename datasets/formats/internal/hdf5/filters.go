package hdf5

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"
)

const deflateFilter, shuffleFilter, fletcherFilter = 1, 2, 3

var otherFilters = map[uint64]string{
	4: "szip", 5: "N-bit", 6: "scale-offset", 307: "bzip2", 32000: "LZF", 32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle", 32013: "ZFP",
	32015: "Zstandard", 32026: "Blosc2",
}

// parseFilters accepts the known filters in the order in which h5py applies them.
func (k *chunking) parseFilters(c *cursor, elementBytes int) error {
	if len(c.rest) == 0 {
		return nil
	}
	if c.uint(1) != 1 {
		return errNewFormat
	}
	count := c.uint(1)
	c.skip(6)
	allowed := []uint64{shuffleFilter, deflateFilter, fletcherFilter}
	for range count {
		id, nameBytes, _, values := c.uint(2), c.count(2), c.uint(2), c.count(2)
		c.skip(nameBytes)
		settings := cursor{rest: c.bytes(4 * (values + values%2))}
		i := slices.Index(allowed, id)
		switch {
		case c.short:
			return c.check("a list of filters")
		case id > fletcherFilter:
			return unsupported("the filter " + cmp.Or(otherFilters[id], fmt.Sprint(id)))
		case i < 0:
			return unsupported("filters in an uncommon order")
		case id == shuffleFilter && values > 0 && settings.count(4) != elementBytes:
			return unsupported("a shuffle by other than the size of an element")
		}
		k.filters, allowed = append(k.filters, id), allowed[i+1:]
	}
	return nil
}

// unpacker undoes the filters of one chunk after another, in the same memory.
type unpacker struct {
	stored, run []byte
	inflated    bytes.Buffer
	zlib        io.ReadCloser
	planes      int64 // the size of an element if the chunk is shuffled, and else 0
}

// unpack leaves the shuffle to elements, which saves a copy of the chunk.
func (u *unpacker) unpack(d *Dataset, c chunk) (data []byte, err error) {
	want := d.chunks.rows * d.chunks.columns * int64(d.Type.Size)
	u.stored, u.planes = slices.Grow(u.stored[:0], int(c.size))[:c.size], 0
	if _, err := d.file.r.ReadAt(u.stored, int64(c.at)); err != nil && c.size > 0 {
		return nil, err
	}
	data, sound := u.stored, true
	for i, filter := range slices.Backward(d.chunks.filters) {
		switch {
		case c.skipped>>i&1 != 0 || !sound:
		case filter == fletcherFilter:
			data, sound = cutChecksum(data)
		case filter == deflateFilter:
			data, sound = u.inflate(data, want)
		default:
			u.planes = int64(d.Type.Size)
		}
	}
	if !sound || int64(len(data)) != want {
		return nil, damaged(fmt.Sprintf("the chunk at row %d has a wrong checksum or size", c.row))
	}
	return data, nil
}

// inflate grows its room with what the data gives, not with what the header claims.
func (u *unpacker) inflate(packed []byte, want int64) (_ []byte, sound bool) {
	var err error
	if resetter, ok := u.zlib.(zlib.Resetter); ok {
		err = resetter.Reset(bytes.NewReader(packed), nil)
	} else {
		u.zlib, err = zlib.NewReader(bytes.NewReader(packed))
	}
	if u.inflated.Reset(); err == nil {
		u.inflated.Grow(int(min(want, 2*int64(len(packed)))) + bytes.MinRead)
		_, err = u.inflated.ReadFrom(io.LimitReader(u.zlib, want+1))
	}
	return u.inflated.Bytes(), err == nil
}

// elements returns a run of bytes of the last chunk, as they were before any shuffle. That puts the
// first bytes of all elements first, then their second bytes, and so on.
func (u *unpacker) elements(data []byte, start, length int64) []byte {
	if u.planes < 2 {
		return data[start:][:length]
	}
	u.run = slices.Grow(u.run[:0], int(length))[:length]
	for plane := range u.planes {
		for i, b := range data[(plane*int64(len(data))+start)/u.planes:][:length/u.planes] {
			u.run[int64(i)*u.planes+plane] = b
		}
	}
	return u.run
}

// cutChecksum verifies the Fletcher-32 sum that ends a chunk. It is over big-endian words, modulo 65,535.
func cutChecksum(chunk []byte) (data []byte, sound bool) {
	if len(chunk) < 4 {
		return nil, false
	}
	data, stored := chunk[:len(chunk)-4], binary.LittleEndian.Uint32(chunk[len(chunk)-4:])
	var low, high uint32
	for i := 0; i < len(data); i += 2 {
		if low += uint32(data[i]) << 8; i+1 < len(data) {
			low += uint32(data[i+1])
		}
		low %= 0xffff
		high = (high + low) % 0xffff
	}
	return data, low == stored&0xffff%0xffff && high == stored>>16%0xffff
}
