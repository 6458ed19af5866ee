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

const deflateFilter, shuffleFilter, fletcherFilter, lzfFilter = 1, 2, 3, 32000

var otherFilters = map[uint64]string{
	4: "szip", 5: "N-bit", 6: "scale-offset", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle", 32013: "ZFP",
	32015: "Zstandard", 32026: "Blosc2",
}

// filter is a step from the elements of a chunk to what is stored.
type filter struct {
	id      uint64
	setting int // the first; for a shuffle, the size of an element
}

func (k *chunking) parseFilters(c *cursor) error {
	const firstNamed = 256 // version 2 stores no name for the library's own filters
	if len(c.rest) == 0 {
		return nil
	}
	version, count := c.uint(1), c.uint(1)
	if version == 1 {
		c.skip(6)
	}
	for range count {
		id, nameBytes := c.uint(2), 0
		if version == 1 || id >= firstNamed {
			nameBytes = c.count(2)
		}
		c.skip(2)
		values := c.count(2)
		c.skip(nameBytes)
		if version == 1 {
			values += values % 2
		}
		settings := cursor{rest: c.bytes(4 * values)}
		switch {
		case c.short || id == 0 || len(k.filters) == 8:
			return damaged("a list of filters is out of shape")
		case id > fletcherFilter && id != lzfFilter:
			return unsupported("the filter " + cmp.Or(otherFilters[id], fmt.Sprint(id)))
		}
		k.filters = append(k.filters, filter{id, settings.count(4)})
	}
	return nil
}

// unpacker undoes the filters of one chunk after another, in the same memory.
type unpacker struct {
	*Dataset
	data, spare []byte // a filter writes from one to the other
	zlib        io.ReadCloser
}

// unpack returns a run of the bytes of a chunk.
func (u *unpacker) unpack(c chunk, start, length int64) ([]byte, error) {
	want, at, size := u.chunkBytes(), int64(c.at), int64(c.size)
	if len(u.chunks.filters) == 0 && size == want { // the rest need not be read
		want, at, size, start = length, at+start, length, 0
	}
	u.data = slices.Grow(u.data[:0], int(size))[:size]
	if _, err := u.file.r.ReadAt(u.data, at); err != nil {
		return nil, err
	}
	sound, most := true, want+checksumBytes
	for i, f := range slices.Backward(u.chunks.filters) {
		switch {
		case c.skipped>>i&1 != 0 || !sound:
			continue
		case f.id == fletcherFilter:
			u.data, sound = cutChecksum(u.data)
			continue
		case f.id == deflateFilter:
			u.spare, sound = u.inflate(u.spare[:0], u.data, most)
		case f.id == lzfFilter:
			u.spare, sound = appendLZF(u.spare[:0], u.data, int(most))
		default:
			u.spare = unshuffle(u.spare[:0], u.data, cmp.Or(f.setting, int(u.element.Size)))
		}
		u.data, u.spare = u.spare, u.data
	}
	if !sound || int64(len(u.data)) != want {
		return nil, damaged(fmt.Sprintf("the chunk at row %d has a wrong checksum or size", c.row))
	}
	return u.data[start:][:length], nil
}

// inflate grows its room with what the data gives, not with what the header claims.
func (u *unpacker) inflate(room, packed []byte, most int64) (_ []byte, sound bool) {
	var err error
	if resetter, ok := u.zlib.(zlib.Resetter); ok {
		err = resetter.Reset(bytes.NewReader(packed), nil)
	} else {
		u.zlib, err = zlib.NewReader(bytes.NewReader(packed))
	}
	inflated := bytes.NewBuffer(room)
	if err == nil {
		inflated.Grow(int(min(most, 2*int64(len(packed)))) + bytes.MinRead)
		_, err = inflated.ReadFrom(io.LimitReader(u.zlib, most+1))
	}
	return inflated.Bytes(), err == nil
}

// appendLZF undoes LZF. A control byte below 32 announces literal bytes. Any other has the length of
// a copy in its high three bits, and the high bits of the copy's distance in the rest.
func appendLZF(dst, packed []byte, most int) (_ []byte, sound bool) {
	c := cursor{rest: packed}
	for len(c.rest) > 0 && len(dst) <= most {
		control := int(c.bytes(1)[0])
		if control < 32 {
			dst = append(dst, c.bytes(control+1)...)
			continue
		}
		length := control >> 5
		if length == 7 {
			length += c.count(1)
		}
		from := len(dst) - (control&31)<<8 - c.count(1) - 1
		if from < 0 {
			return dst, false
		}
		for i := range length + 2 { // the copy may overlap its source
			dst = append(dst, dst[from+i])
		}
	}
	return dst, !c.short
}

// unshuffle undoes an order that has the first bytes of all elements first, then their second bytes, and so on.
func unshuffle(dst, shuffled []byte, size int) []byte {
	dst = append(dst, shuffled...) // bytes beyond the last whole element stay in place
	n := len(shuffled) / size
	for plane := 0; plane < size && n > 0; plane++ {
		for i, b := range shuffled[plane*n:][:n] {
			dst[i*size+plane] = b
		}
	}
	return dst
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
