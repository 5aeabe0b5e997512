package pool

import "sync/atomic"

// cachePad keeps its neighbours on different pairs of cache lines.
type cachePad [128]byte

// slot is one worker index of a team, and the tasks that are assigned to it.
type slot struct {
	share share
	// occupied stops a worker that lingers from an earlier run from using the
	// index at the same time as its successor.
	occupied atomic.Bool
	team     *Team
	index    int
	_        cachePad
}

// work does the slot's own tasks and then steals the others'. It reports
// whether it finished the job.
func (s *slot) work() bool {
	t := s.team
	var done int64
	for i := range t.slots {
		from := &t.slots[(s.index+i)%len(t.slots)].share
		for {
			task, ok := from.claim(i > 0)
			if !ok {
				break
			}
			t.job.Do(t.first+task, s.index)
			done++
		}
	}
	return done > 0 && t.unfinished.Add(-done) == 0
}

// share is a range of unclaimed tasks, with its end in the high half of a word
// and its start in the low half.
type share struct{ bounds atomic.Uint64 }

func (s *share) set(start, end uint64) { s.bounds.Store(end<<32 | start) }

func (s *share) empty() bool {
	bounds := s.bounds.Load()
	return uint32(bounds) == uint32(bounds>>32)
}

// claim takes the first task or, for a thief, the last, which leaves the owner
// a contiguous run.
func (s *share) claim(thief bool) (task int, ok bool) {
	for {
		bounds := s.bounds.Load()
		start, end := uint32(bounds), uint32(bounds>>32)
		switch {
		case start == end:
			return 0, false
		case thief && s.bounds.CompareAndSwap(bounds, bounds-1<<32):
			return int(end - 1), true
		case !thief && s.bounds.CompareAndSwap(bounds, bounds+1):
			return int(start), true
		}
	}
}
