package table

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// Parallel shares out jobs that read the table among the processors, and returns
// the error of the first. Each job is done whole, so results do not depend on how
// many processors there are.
func (t *Table) Parallel(jobs int, do func(job int) error) error {
	errs := make([]error, jobs)
	var started atomic.Int64
	work := func() {
		for {
			job := int(started.Add(1)) - 1
			if job >= jobs {
				return
			}
			errs[job] = t.Mappings.Read(func() error { return do(job) })
		}
	}
	var workers sync.WaitGroup
	for range min(jobs, runtime.GOMAXPROCS(0)) {
		workers.Go(work)
	}
	workers.Wait()
	return cmp.Or(errs...)
}
