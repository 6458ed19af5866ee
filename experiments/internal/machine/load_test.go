package machine

import (
	"testing"
	"time"
)

func TestWorkIsDisturbedOnlyIfItWaitedWhileOthersRan(t *testing.T) {
	const s = time.Second
	for name, c := range map[string]struct {
		load    Load
		threads float64
		want    bool
	}{
		"alone":                        {Load{10 * s, 19 * s, 0}, 2, false},
		"mostly serial, but alone":     {Load{10 * s, 10 * s, s / 10}, 2, false},
		"others on the spare cores":    {Load{10 * s, 19 * s, 300 * s}, 2, false},
		"a busy loop beside a build":   {Load{10 * s, 13 * s, 7 * s}, 2, true},
		"two loops beside one thread":  {Load{10 * s, 7 * s, 13 * s}, 1, true},
		"too short to count":           {Load{s / 100, 0, s / 100}, 1, false},
		"a system that tells no times": {Load{Wall: 10 * s}, 2, false},
	} {
		if got := c.load.Disturbed(c.threads); got != c.want {
			t.Errorf("%s: disturbed is %t", name, got)
		}
	}
}
