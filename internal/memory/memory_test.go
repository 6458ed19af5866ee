package memory

import (
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestTheLowestKnownLimitCounts(t *testing.T) {
	unknown := func() (uint64, error) { return 0, memlimit.ErrNoLimit }
	for name, c := range map[string]struct {
		machine, group memlimit.Provider
		want           int64
	}{
		"a small group":   {memlimit.Limit(900), memlimit.Limit(500), 500},
		"a large group":   {memlimit.Limit(900), memlimit.Limit(1 << 63), 900},
		"no group":        {memlimit.Limit(900), unknown, 900},
		"unknown machine": {unknown, memlimit.Limit(500), 500},
		"nothing known":   {unknown, unknown, 0},
	} {
		if got := least(c.machine, c.group); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
