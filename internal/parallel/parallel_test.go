package parallel_test

import (
	"sync/atomic"
	"testing"

	"github.com/rowcam/rowcam/internal/parallel"
)

func TestBandsCoverEachRowOnce(t *testing.T) {
	for n := range 50 {
		visits := make([]atomic.Int32, n)
		parallel.Bands(n, 7, func(worker, from, to int) {
			if worker >= parallel.Workers() || from%7 != 0 {
				t.Errorf("worker %d got rows %d to %d", worker, from, to)
			}
			for y := from; y < to; y++ {
				visits[y].Add(1)
			}
		})
		for y := range visits {
			if got := visits[y].Load(); got != 1 {
				t.Fatalf("row %d of %d was visited %d times", y, n, got)
			}
		}
	}
}
