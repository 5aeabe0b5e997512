package window

// gather is a plan in which each task computes one block of channels in one box of
// the result, and hands it to the epilogue. The blocks of a box are consecutive
// tasks, so a worker often keeps its slab from one to the next.
type gather struct {
	*sweep
	blocks      int
	workerBytes int
	work        float64
	// compute does a task, and returns the channels of the result that it has made.
	compute func(s *State, w *worker, box, block int) span
}

func (g *gather) ScratchBytes() int { return g.Threads*g.workerBytes + cacheLine }

func (g *gather) Prepare(s *State) func() {
	workers := newWorkers(s, g.Threads, g.workerBytes)
	do := job(func(task, worker int) {
		box := task / g.blocks
		channels := g.compute(s, &workers[worker], box, task%g.blocks)
		if s.Epilogue != nil {
			origin, extent := g.locate(box)
			for axis := range rank {
				t := &g.tracks[axis]
				origin[axis] *= t.step
				extent[axis] = min(extent[axis]*t.step, t.results-origin[axis])
			}
			g.runEpilogue(s, worker, origin, extent, channels)
		}
	})
	return func() {
		forgetSlabs(workers)
		runTasks(s.Team, g.work, g.count()*g.blocks, do)
	}
}

// forgetSlabs starts a run, before which other steps have used the scratch.
func forgetSlabs(workers []worker) {
	for i := range workers {
		workers[i].holds = slabContents{}
	}
}

// runEpilogue hands over a box of a result, in the fewest stretches of consecutive pixels.
func (p *problem) runEpilogue(s *State, worker int, origin, extent point, channels span) {
	result := p.resultExtent()
	strides := result.strides(1)
	length, axis := extent[inner], inner
	for ; axis > 0 && extent[axis] == result[axis]; axis-- {
		length *= extent[axis-1]
	}
	// The axes from this one inwards are within a stretch.
	for ; axis < rank; axis++ {
		extent[axis] = 1
	}
	for i := range extent.volume() {
		first := origin.dot(strides) + extent.position(i).dot(strides)
		// Merged pixels fit one panel, so a task has all their channels.
		s.Epilogue.Block(worker, 0, first*p.merged, length*p.merged, channels.first, channels.count/p.merged)
	}
}
