//go:build !windows

package baselines

import (
	"sync"
	"testing"
)

// The library's entry point follows map order, so these tests leave room for chance.

func TestCoderFindsMostOfWhatAPlainScanFinds(t *testing.T) {
	d := testData(400, 8, 4)
	eachMethod(t, func(t *testing.T, build constructor) {
		ix := mustBuild(t, build, d, Options{Engine: EngineCoder, M: 12, EfConstruction: 30})
		if r := recall(t, ix, d, testQueries(d, 10, 150)); r < 0.7 {
			t.Errorf("recall is %.3f", r)
		}
	})
}

func TestCoderSearchersKeepTheirOwnQuery(t *testing.T) {
	d := testData(300, 8, 4)
	ix := mustBuild(t, Fusion, d, Options{Engine: EngineCoder, M: 16})
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			if r := recall(t, ix, d, testQueries(d, 10, 200)); r < 0.8 {
				t.Errorf("recall is %.3f", r)
			}
		})
	}
	wg.Wait()
	if s := ix.Stats(); s.AvgDegree < 8 || s.AvgDegree > 32 || s.Bytes <= 0 {
		t.Errorf("implausible cost %+v", s)
	}
}

func TestCoderHandlesTinyData(t *testing.T) {
	eachMethod(t, func(t *testing.T, build constructor) {
		for n := 1; n <= 10; n++ {
			d := testData(n, 4, 2)
			if r := recall(t, mustBuild(t, build, d, Options{Engine: EngineCoder, M: 2}), d, testQueries(d, 10, 0)); r != 1 {
				t.Errorf("%d objects: recall is %g", n, r)
			}
		}
	})
}

func TestCancellingStopsACoderBuild(t *testing.T) {
	checkCancellation(t, Fusion, Options{Engine: EngineCoder, M: 8})
}
