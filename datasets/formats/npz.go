package formats

import (
	"archive/zip"
	"compress/flate"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"slices"
	"strings"
)

func openNpz(src *source) (matrix, error) {
	archive, err := zip.NewReader(src.file, src.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is ever written to disk
		return nil, fmt.Errorf("is not a whole zip archive (%w); copy it again, or save it with numpy.savez", err)
	}
	member, err := chooseArray(archive.File, src.selector)
	if err != nil {
		return nil, err
	}
	if member.CompressedSize64 > uint64(src.size) {
		return nil, fmt.Errorf("wrong size: array %s claims %d bytes in a file of %d; copy it again",
			quote(member.Name), member.CompressedSize64, src.size)
	}
	if member.Method != zip.Store && member.Method != zip.Deflate {
		return nil, errors.New("is packed by a method that NumPy does not use; save it with numpy.savez")
	}
	return parseNpy(memberStream(member, src.stream))
}

func chooseArray(members []*zip.File, name string) (*zip.File, error) {
	members = slices.DeleteFunc(slices.Clone(members), func(m *zip.File) bool { return !strings.HasSuffix(m.Name, ".npy") })
	var names []string
	for _, m := range members {
		names = append(names, strings.TrimSuffix(m.Name, ".npy"))
	}
	switch i := slices.Index(names, name); {
	case len(names) == 0:
		return nil, errors.New("holds no NumPy array; save one with numpy.savez")
	case i >= 0:
		return members[i], nil
	case name != "":
		return nil, fmt.Errorf("has no array %q; choose one of %s", name, quoteAll(names))
	case len(names) > 1:
		return nil, fmt.Errorf("holds several arrays; choose one of %s, as in FILE.npz:NAME", quoteAll(names))
	}
	return members[0], nil
}

// memberStream unpacks a member itself, so that its length is measured and not taken on trust.
func memberStream(member *zip.File, archive stream) stream {
	s := stream{raw: member.OpenRaw, size: int64(member.CompressedSize64), compressed: member.Method == zip.Deflate, budget: archive.budget, absent: archive.absent}
	s.unpack = func(r io.Reader) (io.Reader, error) {
		if member.Method == zip.Deflate {
			r = flate.NewReader(r)
		}
		return damageReporter{checksummed{r, crc32.NewIEEE(), member.CRC32}}, nil
	}
	return s
}

// checksummed fails at the end of r unless what was read has the wanted checksum.
type checksummed struct {
	r    io.Reader
	sum  hash.Hash32
	want uint32
}

func (c checksummed) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	_, _ = c.sum.Write(p[:n])
	if errors.Is(err, io.EOF) && c.sum.Sum32() != c.want {
		err = zip.ErrChecksum
	}
	return n, err
}
