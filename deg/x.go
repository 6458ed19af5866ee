package deg

import "github.com/hvq/hvq/internal/arith"

var X = arith.X
