package formats

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/deg"
)

// signatures are the first bytes of files that turn up under the wrong name.
var signatures = []struct{ magic, ext, hint string }{
	{npyMagic, ".npy", "is a NumPy array; rename it to .npy"},
	{parquetMagic, ".parquet", "is a Parquet file; rename it to .parquet"},
	{"PK\x03\x04", ".npz", "is a zip archive; if NumPy wrote it, rename it to .npz, and otherwise export it as .npy or .csv"},
	{"\x1f\x8b\x08", "", "is packed with gzip; add .gz to the name, or unpack it"},
	{"\x89HDF", ".hdf5", "is an HDF5 file; rename it to .hdf5"},
	{"version https://git-lfs", "", "is a Git LFS pointer, not the data; run git lfs pull"},
}

// diagnose explains a failed read by the file being of another kind than its name says, if it is.
func (src *source) diagnose() string {
	r, err := src.open()
	if err != nil {
		return ""
	}
	head, _ := r.Peek(bufferBytes)
	var layouts []string
	if length, exact, err := src.estimate(); err == nil && exact {
		layouts = fittingLayouts(head, length)
	}
	if slices.Contains(layouts, src.ext) {
		return ""
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.magic)) {
			if s.ext == strings.Replace(src.ext, ".h5", ".hdf5", 1) {
				return ""
			}
			return s.hint
		}
	}
	switch lines := src.isText() || src.ext == ".vec"; {
	case lines && bytes.HasPrefix(head, []byte(`{"`)):
		return "is JSON; if it has one object a line, rename it to .jsonl"
	case src.ext != ".safetensors" && len(head) > 10 && string(head[4:10]) == "\x00\x00\x00\x00{\"":
		return "is a safetensors file; rename it to .safetensors"
	case len(layouts) == 0:
		return ""
	}
	return fmt.Sprintf("its header and size fit %s, not its name; rename it", strings.Join(layouts, " or "))
}

// holdsSmallIntegers reports whether 4-byte values are not all 0, and would all be below 1.2e-38 as floats.
func holdsSmallIntegers(values []byte) bool {
	var all uint32
	for ; len(values) >= 4; values = values[4:] {
		all |= binary.LittleEndian.Uint32(values)
	}
	return all != 0 && all < 1<<23
}

// fittingLayouts lists the formats without a signature whose header agrees with the file's length.
func fittingLayouts(head []byte, length int64) []string {
	if len(head) < binHeaderBytes {
		return nil
	}
	word := func(at int64) int64 { return int64(binary.LittleEndian.Uint32(head[at:])) }
	isVecs := func(size int64) bool {
		dim, stride := word(0), vecsPrefixBytes+word(0)*size
		secondAgrees := stride+vecsPrefixBytes > int64(len(head)) || word(stride) == dim
		return dim >= 1 && dim <= deg.MaxDim && length%stride == 0 && secondAgrees
	}
	isBin := func(size int64) bool {
		rows, dim := word(0), word(4)
		return rows >= 1 && dim >= 1 && dim <= deg.MaxDim && length == binHeaderBytes+rows*dim*size
	}
	switch {
	case isBin(4) && holdsSmallIntegers(head[binHeaderBytes:]):
		return []string{".ibin"}
	case isBin(4):
		return []string{".fbin", ".ibin"}
	case isBin(1):
		return []string{".u8bin", ".i8bin"}
	case isVecs(4):
		return []string{".fvecs", ".ivecs"}
	case isVecs(1):
		return []string{".bvecs"}
	}
	return nil
}
