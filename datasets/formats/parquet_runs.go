package formats

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	schema "github.com/parquet-go/parquet-go/format"
)

// runPadding is how many values a page's last bit-packed run may add to fill its block.
const runPadding = 1 << 12

var errRunCut = errors.New("a run of values is cut short")

func runError(claimed uint64, values int32) error {
	return fmt.Errorf("a run claims %d values, beyond the page's %d", claimed, values)
}

func checkLevels(data []byte, maxLevel int, values int32) error {
	if maxLevel == 0 {
		return nil // some writers store levels that nobody reads
	}
	return checkRuns(data, uint64(bits.Len(uint(maxLevel))), values)
}

// checkEncoded holds the encodings that state counts of their own to the number of values in the page.
func checkEncoded(data []byte, encoding schema.Encoding, values int32) error {
	if len(data) == 0 {
		return nil
	}
	switch encoding {
	case schema.RLEDictionary, schema.PlainDictionary: //nolint:staticcheck // older writers use it
		return checkRuns(data[1:], uint64(data[0]), values)
	case schema.RLE:
		return errors.New("its numbers are encoded as booleans are")
	case schema.DeltaByteArray: // the lengths of prefixes, then those of suffixes
		rest, err := skipDeltas(data, values)
		if err == nil {
			_, err = skipDeltas(rest, values)
		}
		return err
	case schema.DeltaBinaryPacked, schema.DeltaLengthByteArray:
		_, err := skipDeltas(data, values)
		return err
	default:
		return nil
	}
}

// checkRuns walks Parquet's hybrid of repeated and bit-packed runs, whose values have width bits.
func checkRuns(data []byte, width uint64, values int32) error {
	for seen := uint64(0); len(data) > 0; {
		header, n := binary.Uvarint(data)
		if n <= 0 {
			return errRunCut
		}
		count, size, most := min(header>>1, 1<<40), (width+7)/8, uint64(values)
		if packed := header&1 == 1; packed || count == 0 {
			count, size, most = 8*count, count*width, most+runPadding
		}
		if seen += count; seen > most {
			return runError(count, values)
		}
		data = data[min(uint64(n)+size, uint64(len(data))):]
	}
	return nil
}

// skipDeltas returns what follows a delta-encoded list of integers.
func skipDeltas(data []byte, values int32) ([]byte, error) {
	cut := false
	next := func() uint64 {
		x, n := binary.Uvarint(data)
		data, cut = data[max(0, n):], cut || n <= 0
		return x
	}
	blockSize, parts, count, _ := next(), next(), next(), next()
	switch {
	case count > uint64(values):
		return nil, runError(count, values)
	case count > 1 && (parts == 0 || parts > blockSize || blockSize > 1<<32):
		return nil, errPageSizes
	}
	for seen := uint64(1); seen < count && !cut; {
		next() // the least delta of the block
		widths := data[:min(parts, uint64(len(data)))]
		data = data[len(widths):]
		for _, width := range widths {
			if seen < count {
				data = data[min(blockSize/parts*uint64(width)/8, uint64(len(data))):]
				seen += blockSize / parts
			}
		}
	}
	if cut {
		return nil, errRunCut
	}
	return data, nil
}
