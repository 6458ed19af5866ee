package anchor

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/hvq/hvq/internal/space"
)

func TestTheAnchorsOfStoredMasksNeverChange(t *testing.T) {
	var counts []int
	hash := sha256.New()
	for modalities := 1; modalities <= space.MaxModalities; modalities++ {
		s := For(modalities)
		counts = append(counts, s.Count)
		for a := range s.Count {
			fmt.Fprintf(hash, "%.4f", s.At(a))
		}
	}
	if got, want := fmt.Sprintf("%v %.6x", counts, hash.Sum(nil)), "[1 32 28 57 36 54 64 53] 0c19f250201e"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEveryAnchorIsAWeightThatFollowsItself(t *testing.T) {
	for modalities := 1; modalities <= space.MaxModalities; modalities++ {
		s := For(modalities)
		if bits.OnesCount64(s.Vertices) != modalities || bits.OnesCount64(s.All) != s.Count {
			t.Errorf("%d modalities: vertices %#x of %#x", modalities, s.Vertices, s.All)
		}
		for a := range s.Count {
			w, sum := s.At(a), float32(0)
			for _, x := range w {
				sum += x
			}
			if math.Abs(float64(sum)-1) > 1e-6 || s.Active(&w)&s.All != 1<<a || s.Within(Support(&w))>>a&1 == 0 {
				t.Errorf("%d modalities: anchor %d is %v, and follows %#x", modalities, a, w, s.Active(&w))
			}
		}
	}
}

func TestQueriesFollowTheNearestAnchor(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 2000 {
		shares := make([]float64, 2+i%7)
		for j := range shares {
			shares[j] = math.Pow(rng.ExpFloat64(), float64(1+i%3))
		}
		s, w := For(len(shares)), space.Proportional(shares)
		nearest, least := 0, math.Inf(1)
		for a := range s.Count {
			var square float64
			for j, x := range s.At(a) {
				square += math.Pow(math.Sqrt(float64(x))-math.Sqrt(float64(w[j])), 2)
			}
			if len(shares) == 2 {
				square = math.Abs(float64(s.At(a)[0] - w[0]))
			}
			if square < least {
				nearest, least = a, square
			}
		}
		most, ignored := 1, float32(0)
		for j, x := range s.At(nearest) {
			if x == 0 {
				ignored += w[j]
			}
		}
		if len(shares) > 4 && ignored > 0.12 {
			most = 4
		}
		if got := s.Active(&w); got>>nearest&1 == 0 || bits.OnesCount64(got&^s.Vertices) > most || got&^s.Vertices == 0 && w[0] < 1 {
			t.Errorf("%v follows %#x, and the nearest anchor is %d", w, got, nearest)
		}
	}
}

func TestTheGridSpansAllOfAlpha(t *testing.T) {
	if got := Width(For(2).All); math.Abs(float64(got)-1) > 1e-6 {
		t.Errorf("the width of all anchors is %v", got)
	}
}
