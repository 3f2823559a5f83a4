// Package parallel spreads rows across the processor's cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Bands cuts 0..n into bands of the given size and calls work for each, on all
// cores. The cuts do not depend on the number of cores, so neither do results.
// Worker, which is below Workers(), lets each goroutine keep scratch memory.
func Bands(n, size int, work func(worker, from, to int)) {
	var next atomic.Int64
	run := func(worker int) {
		for {
			from := int(next.Add(1)-1) * size
			if from >= n {
				return
			}
			work(worker, from, min(from+size, n))
		}
	}
	var wg sync.WaitGroup
	for worker := 1; worker < Workers() && worker*size < n; worker++ {
		wg.Go(func() { run(worker) })
	}
	run(0)
	wg.Wait()
}

// Rows calls work for each of 0..n, on all cores.
func Rows(n int, work func(y int)) {
	Bands(n, 16, func(_, from, to int) {
		for y := from; y < to; y++ {
			work(y)
		}
	})
}

// workers is fixed at start, since GOMAXPROCS may change while scratch memory is held.
var workers = runtime.GOMAXPROCS(0)

// Workers returns the most goroutines that Bands uses.
func Workers() int { return workers }
