package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// unpacker is what the columns of a scan share to undo compression.
type unpacker struct {
	stored []byte
	zstd   *zstd.Decoder
	gzip   gzip.Reader
}

// unpack returns at most size bytes, in the memory of room if they fit.
func (u *unpacker) unpack(room []byte, codec format.CompressionCodec, packed []byte, size int) ([]byte, error) {
	switch {
	case size < 0:
		return nil, errSizes
	case codec == format.Uncompressed || len(packed) == 0:
		return append(room[:0], packed...), nil
	}
	room = slices.Grow(room[:0], size+1) // the extra byte shows an excess
	n, err := u.fill(room[:size+1:size+1], codec, packed)
	if err == nil && n > size {
		return nil, fmt.Errorf("it unpacks to more than its %d bytes", size)
	}
	return room[:max(0, min(n, size))], err
}

// fill fills all of room, or fails, if there is more than room holds.
func (u *unpacker) fill(room []byte, codec format.CompressionCodec, packed []byte) (n int, err error) {
	var r io.Reader
	switch codec {
	case format.Lz4: // Hadoop's frames, or else the bare block that other writers put under the same codec
		if n, ok := unpackHadoopLZ4(room, packed); ok {
			return n, nil
		}
		return lz4.UncompressBlock(packed, room)
	case format.Lz4Raw:
		return lz4.UncompressBlock(packed, room)
	case format.Snappy:
		if n, err := snappy.DecodedLen(packed); err != nil || n > len(room) {
			return n, err
		}
		room, err = snappy.Decode(room, packed)
		return len(room), err
	case format.Zstd:
		if u.zstd == nil {
			if u.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return 0, err
			}
		}
		// Near its limit the decoder may move to other memory.
		unpacked, err := u.zstd.DecodeAll(packed, room[:0])
		return copy(room, unpacked), err
	case format.Gzip:
		r = &u.gzip
		if err := u.gzip.Reset(bytes.NewReader(packed)); err != nil {
			return 0, err
		}
	case format.Brotli:
		r = brotli.NewReader(bytes.NewReader(packed))
	default:
		return 0, fmt.Errorf("its codec %s cannot be read", codec)
	}
	return table.Fill(r, room)
}

// unpackHadoopLZ4 reads frames: the unpacked size, then blocks that each follow their own size, all big-endian.
func unpackHadoopLZ4(room, packed []byte) (n int, ok bool) {
	size := func() int64 {
		if len(packed) < 4 {
			return 1 << 40
		}
		x := binary.BigEndian.Uint32(packed)
		packed = packed[4:]
		return int64(x)
	}
	for len(packed) > 0 {
		end := int64(n) + size()
		if end > int64(len(room)) {
			return 0, false
		}
		for int64(n) < end {
			stored := size()
			if stored > int64(len(packed)) {
				return 0, false
			}
			got, err := lz4.UncompressBlock(packed[:stored], room[n:end])
			if err != nil {
				return 0, false
			}
			n, packed = n+got, packed[stored:]
		}
	}
	return n, true
}
