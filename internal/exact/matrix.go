package exact

import (
	"github.com/edsrzf/mmap-go"

	"github.com/hvq/hvq/internal/kernel"
)

// A Matrix is writable values in a scratch file, for a data set that exceeds memory.
type Matrix struct {
	Values []float32 // valid until Close
	file   *mappedFile
}

// NewMatrix returns so many zeros. The caller has made sure that the disk has room for them.
func NewMatrix(dir string, values int) (*Matrix, error) {
	file, err := newMappedFile(dir)
	if err != nil {
		return nil, err
	}
	mapping, err := file.mapAtLeast(4*values, mmap.RDWR)
	if err != nil {
		file.close()
		return nil, err
	}
	all, _ := kernel.View[float32](mapping)
	return &Matrix{all, file}, nil
}

// Close frees the file.
func (m *Matrix) Close() { m.file.close() }
