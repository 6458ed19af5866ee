package formats

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	schema "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errPageSizes = errors.New("its sizes disagree")

// pageChecker holds the content of a column's pages to the sizes in their headers. parquet-go
// allocates whatever a compressed block or a run of values claims, and answers a damaged LZ4 block
// by doubling its buffer until memory runs out.
type pageChecker struct {
	leaf     *parquet.Column
	zstd     *zstd.Decoder
	unpacked []byte
}

func (p *pageChecker) check(page *schema.PageHeader, codec schema.CompressionCodec, body []byte) (err error) {
	size, v2 := int(page.UncompressedPageSize), &page.DataPageHeaderV2.V
	if page.Type != schema.DataPageV2 {
		if body, err = p.unpack(codec, body, size); err != nil || page.Type != schema.DataPage {
			return err
		}
		return p.checkVersion1(&page.DataPageHeader.V, body)
	}
	// Version 2 puts its levels first, and never compresses them.
	for i, length := range []int32{v2.RepetitionLevelsByteLength, v2.DefinitionLevelsByteLength} {
		if length < 0 || int(length) > len(body) {
			return errPageSizes
		}
		if err := checkLevels(body[:length], p.maxLevels()[i], v2.NumValues); err != nil {
			return err
		}
		body, size = body[length:], size-int(length)
	}
	if !v2.IsCompressed.Valid || v2.IsCompressed.V {
		if body, err = p.unpack(codec, body, size); err != nil {
			return err
		}
	}
	if v2.NumNulls < 0 {
		return errPageSizes
	}
	return checkEncoded(body, v2.Encoding, v2.NumValues)
}

func (p *pageChecker) maxLevels() [2]int {
	return [2]int{p.leaf.MaxRepetitionLevel(), p.leaf.MaxDefinitionLevel()}
}

func (p *pageChecker) checkVersion1(header *schema.DataPageHeader, body []byte) error {
	const prefix = 4 // the length of the levels
	for i, encoding := range []schema.Encoding{header.RepetitionLevelEncoding, header.DefinitionLevelEncoding} {
		if p.maxLevels()[i] == 0 {
			continue
		}
		if len(body) < prefix || int64(binary.LittleEndian.Uint32(body)) > int64(len(body)-prefix) {
			return errPageSizes
		}
		end := prefix + int(binary.LittleEndian.Uint32(body))
		if encoding == schema.RLE {
			if err := checkLevels(body[prefix:end], p.maxLevels()[i], header.NumValues); err != nil {
				return err
			}
		}
		body = body[end:]
	}
	return checkEncoded(body, header.Encoding, header.NumValues)
}

// unpack returns at most size bytes, which are valid until the next call.
func (p *pageChecker) unpack(codec schema.CompressionCodec, packed []byte, size int) (unpacked []byte, err error) {
	switch {
	case size < 0:
		return nil, errPageSizes
	case codec == schema.Uncompressed || len(packed) == 0:
		return packed, nil
	case size >= len(p.unpacked):
		p.unpacked = make([]byte, size+1) // the extra byte shows an excess
	}
	if unpacked, err = p.unpackInto(p.unpacked[:size+1:size+1], codec, packed); err == nil && len(unpacked) > size {
		return nil, fmt.Errorf("it unpacks to more than its %d bytes", size)
	}
	return unpacked, err
}

// unpackInto fills all of room, or fails, if there is more than room holds.
func (p *pageChecker) unpackInto(room []byte, codec schema.CompressionCodec, packed []byte) (_ []byte, err error) {
	var r io.Reader
	switch codec {
	case schema.Lz4Raw:
		n, err := lz4.UncompressBlock(packed, room)
		return room[:max(0, n)], err
	case schema.Lz4:
		return unpackLegacyLZ4(room, packed)
	case schema.Snappy:
		if n, err := snappy.DecodedLen(packed); err != nil || n > len(room) {
			return room, err
		}
		return snappy.Decode(room, packed)
	case schema.Zstd:
		if p.zstd == nil {
			if p.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return nil, err
			}
		}
		return p.zstd.DecodeAll(packed, room[:0])
	case schema.Gzip:
		if r, err = gzip.NewReader(bytes.NewReader(packed)); err != nil {
			return nil, err
		}
	case schema.Brotli:
		r = brotli.NewReader(bytes.NewReader(packed))
	default:
		return nil, fmt.Errorf("its codec %s cannot be read", codec)
	}
	n, err := io.ReadFull(r, room)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return room[:n], err
}
