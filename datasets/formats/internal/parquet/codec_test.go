package parquet

import (
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
)

func TestAPageThatUnpacksBeyondItsHeaderIsRefused(t *testing.T) {
	for _, codec := range []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw} {
		packed, err := codec.Encode(nil, make([]byte, 5000))
		if err != nil {
			t.Fatal(err)
		}
		for _, size := range []int{100, 4999, 5000} {
			if _, err := new(unpacker).unpack(nil, codec.CompressionCodec(), packed, size); (err == nil) != (size == 5000) {
				t.Errorf("%s, 5000 bytes stated as %d: %v", codec, size, err)
			}
		}
	}
}
