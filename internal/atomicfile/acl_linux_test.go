package atomicfile_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/hvq/hvq/internal/atomicfile"
)

func TestAnAccessControlListIsKept(t *testing.T) {
	const attribute, version, noID = "system.posix_acl_access", 2, 1<<32 - 1
	// Each entry is its rights above its tag, then an id: owner rw, user 1234 r, group none, mask r, others none.
	acl, err := binary.Append(nil, binary.LittleEndian, []uint32{
		version, 6<<16 | 1, noID, 4<<16 | 2, 1234, 4, noID, 4<<16 | 16, noID, 32, noID,
	})
	must(t, err)
	path := oldFile(t)
	if err := unix.Setxattr(path, attribute, acl, 0); err != nil {
		t.Skip(err)
	}
	must(t, atomicfile.WriteBytes(path, []byte("new")))
	got := make([]byte, len(acl))
	if _, err := unix.Getxattr(path, attribute, got); err != nil || !bytes.Equal(got, acl) {
		t.Errorf("the list is %x, %v; want %x", got, err, acl)
	}
}
