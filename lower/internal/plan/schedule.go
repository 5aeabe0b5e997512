package plan

import (
	"container/heap"

	"github.com/rdcc/rdcc/runtime"
)

// Schedule is list scheduling. A step is ready once those that write what it uses have
// run, and of the ready steps the one with the lowest priority runs next, so that what it
// reads is still in cache and is freed soon.
//
// A step that writes an input's new value should also follow all that read the old one,
// so that the update needs no copy. Such anti-dependences can form a cycle, so they are
// only preferences: the step is held back until they are met or nothing else can run.
func (d *Draft) Schedule() {
	tasks := d.tasks()
	var ready, held queue
	offer := func(t *task) {
		switch {
		case t.inputs > 0:
		case t.readers > 0:
			heap.Push(&held, t)
		default:
			heap.Push(&ready, t)
		}
	}
	for i := range tasks {
		offer(&tasks[i])
	}
	d.Steps = d.Steps[:0]
	d.Priority = nil
	for len(ready)+len(held) > 0 {
		from := &ready
		if len(ready) == 0 {
			from = &held
		}
		t := heap.Pop(from).(*task)
		if t.done { // a task that was held and then released is in both queues
			continue
		}
		t.done = true
		d.Steps = append(d.Steps, t.step)
		for _, next := range t.feeds {
			next.inputs--
			offer(next)
		}
		for _, next := range t.releases {
			next.readers--
			if next.readers == 0 {
				offer(next)
			}
		}
	}
}

// task is a step in the graph of dependences.
type task struct {
	step            runtime.Step
	priority, index int
	// inputs counts the tasks that must come first, and readers those that should.
	inputs, readers int
	// feeds and releases list the tasks that count this one in those two ways.
	feeds, releases []*task
	done            bool
}

func (d *Draft) tasks() []task {
	tasks := make([]task, len(d.Steps))
	firstWriter := make([]*task, len(d.Buffers))
	lastWriter := make([]*task, len(d.Buffers))
	readers := make([][]*task, len(d.Buffers))
	for i, step := range d.Steps {
		tasks[i] = task{step: step, priority: d.Priority[i], index: i}
		t := &tasks[i]
		for _, a := range d.accesses(step) {
			// Writers wait for each other too, so following the last follows them all.
			if w := lastWriter[a.Buffer]; w != nil && w != t {
				w.feeds = append(w.feeds, t)
				t.inputs++
			}
			if !a.writes {
				readers[a.Buffer] = append(readers[a.Buffer], t)
				continue
			}
			if firstWriter[a.Buffer] == nil {
				firstWriter[a.Buffer] = t
			}
			lastWriter[a.Buffer] = t
		}
	}
	for _, u := range d.Updates {
		if w := firstWriter[u.New]; w != nil {
			w.follow(readers[u.Old])
			if first := d.firstCopy(w, firstWriter); first != w {
				first.follow(readers[u.Old])
			}
		}
	}
	return tasks
}

// follow has a task wait for some readers, if it can.
func (t *task) follow(readers []*task) {
	for _, r := range readers {
		if r != t {
			r.releases = append(r.releases, t)
			t.readers++
		}
	}
}

// firstCopy goes back along a chain of copies, all of which may be updated in place.
func (d *Draft) firstCopy(t *task, firstWriter []*task) *task {
	for {
		source, isCopy := d.copiedTemporary(t.step)
		earlier := firstWriter[source]
		if !isCopy || earlier == nil {
			return t
		}
		if _, _, isCopy := AsCopy(earlier.step); !isCopy {
			return t
		}
		t = earlier
	}
}

// queue is a heap of tasks, with the lowest priority on top.
type queue []*task

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(t any)   { *q = append(*q, t.(*task)) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return a.priority < b.priority || a.priority == b.priority && a.index < b.index
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
