package dense

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// OpenNpz opens the chosen array of a NumPy archive.
func OpenNpz(in table.Input) (*Array, error) {
	archive, err := zip.NewReader(in.File, in.File.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is ever written to disk
		return nil, fmt.Errorf("is not a whole zip archive (%w); copy it again, or save it with numpy.savez", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader) // faster than the standard one
	members := slices.DeleteFunc(archive.File, func(m *zip.File) bool { return !strings.HasSuffix(m.Name, ".npy") })
	var names []string
	for _, m := range members {
		names = append(names, strings.TrimSuffix(m.Name, ".npy"))
	}
	if len(names) == 0 {
		return nil, errors.New("is a zip archive that holds no NumPy array; unpack it, or save one with numpy.savez")
	}
	i, err := table.ChooseArray(names, in)
	if err != nil {
		return nil, err
	}
	if in, err = memberOf(in, members[i]); err != nil {
		return nil, err
	}
	a, err := openNpy(in, names[i])
	if err == nil && slices.Contains(names, "format") && slices.Contains(names, "shape") && slices.Contains(names, "data") {
		a.about.FileAttributes = map[string]string{"type": "sparse"} // from scipy.sparse.save_npz
	}
	return a, err
}

// memberOf goes by the stored bytes of a member, so that its length is measured and not taken on trust.
func memberOf(in table.Input, member *zip.File) (table.Input, error) {
	at, err := member.DataOffset()
	switch size := in.File.Size(); {
	case err != nil || at > size || member.CompressedSize64 > uint64(size-at):
		return in, fmt.Errorf("wrong size: array %s claims %d bytes in a file of %d; copy it again", table.Quote(member.Name), member.CompressedSize64, size)
	case member.Method != zip.Store && member.Method != zip.Deflate:
		return in, errors.New("is packed by a method that NumPy does not use; save it with numpy.savez")
	}
	in.File, in.Packed = io.NewSectionReader(in.File, at, int64(member.CompressedSize64)), member.Method == zip.Deflate
	in.Filter = func(io.Reader) (io.Reader, error) { return member.Open() } // which verifies the checksum at the end
	return in, nil
}
