package deg

import (
	"errors"

	"github.com/hvq/hvq/internal/indexfile"
)

// Errors that callers can tell apart with [errors.Is].
var (
	// ErrOption means that an option or a query parameter is unknown or beyond its limits.
	ErrOption = errors.New("invalid option")
	// ErrShape means that vectors have the wrong dimension, or that a batch's row counts differ.
	ErrShape = errors.New("wrong shape")
	// ErrValue means that a vector holds NaN, an infinity or a value beyond MaxValue, or that it is zero
	// where cosine distance needs a direction.
	ErrValue = errors.New("invalid value")
	// ErrDuplicateID means that one batch names an id twice.
	ErrDuplicateID = errors.New("duplicate id")
	// ErrClosed means that the index has been closed.
	ErrClosed = errors.New("index is closed")
	// ErrDamaged means that a file is no index file, or has been cut short or altered.
	ErrDamaged = indexfile.ErrDamaged
	// ErrVersion means that an index file has a format version that this package cannot read.
	ErrVersion = indexfile.ErrVersion
	// ErrConflict means that Save would have overwritten what another writer saved in the meantime.
	ErrConflict = errors.New("another writer has changed the file")
)
