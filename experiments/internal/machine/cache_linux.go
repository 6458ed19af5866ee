package machine

import (
	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"
)

// DropMappedFiles has the system forget the pages of the shared mappings that this process has read, as far as it may.
func DropMappedFiles() {
	self, err := procfs.Self()
	if err != nil {
		return
	}
	mappings, _ := self.ProcMaps() // then nothing is dropped, which DiskReads shows
	for _, m := range mappings {
		if m.Perms.Shared {
			_, _, _ = unix.Syscall(unix.SYS_MSYNC, m.StartAddr, m.EndAddr-m.StartAddr, unix.MS_SYNC) // only clean pages go
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, m.StartAddr, m.EndAddr-m.StartAddr, unix.MADV_PAGEOUT)
		}
	}
}

// DiskReads returns how many blocks of 512 bytes this process has read from disks.
func DiskReads() int64 {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // fails only on a wrong argument
	return int64(usage.Inblock)                  //nolint:unconvert // it has 32 bits on some processors
}
