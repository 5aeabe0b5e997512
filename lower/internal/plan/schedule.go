package plan

import (
	"container/heap"

	"github.com/rdcc/rdcc/runtime"
)

// Schedule runs each step as early as its urgency allows, so that what it reads
// is still in cache and is freed soon. Where it can, it holds an update back
// until all others have read the old value, so that the update needs no copy.
func (d *Draft) Schedule() {
	tasks := d.tasks()
	var ready, held queue // held tasks could run, at the price of a copy
	offer := func(t *task) {
		if t.inputs == 0 && t.readers == 0 {
			heap.Push(&ready, t)
		} else if t.inputs == 0 {
			heap.Push(&held, t)
		}
	}
	for i := range tasks {
		offer(&tasks[i])
	}
	d.Steps, d.Urgency = d.Steps[:0], nil
	for len(ready)+len(held) > 0 {
		from := &ready
		if len(ready) == 0 {
			from = &held
		}
		t := heap.Pop(from).(*task)
		if t.done {
			continue
		}
		t.done = true
		d.Steps = append(d.Steps, t.step)
		for _, next := range t.feeds {
			next.inputs--
			offer(next)
		}
		for _, next := range t.releases {
			if next.readers--; next.readers == 0 {
				offer(next)
			}
		}
	}
}

type task struct {
	step           runtime.Step
	urgency, index int
	// inputs counts the tasks that must come first, and readers those that should.
	inputs, readers int
	feeds, releases []*task
	done            bool
}

func (d *Draft) tasks() []task {
	tasks := make([]task, len(d.Steps))
	writer := make([]*task, len(d.Buffers))
	readers := make([][]*task, len(d.Buffers))
	for i, step := range d.Steps {
		t := &tasks[i]
		t.step, t.urgency, t.index = step, d.Urgency[i], i
		for _, a := range d.accesses(step) {
			if w := writer[a.Buffer]; w != nil && w != t {
				w.feeds = append(w.feeds, t)
				t.inputs++
			}
			if a.writes {
				writer[a.Buffer] = t
			} else {
				readers[a.Buffer] = append(readers[a.Buffer], t)
			}
		}
	}
	for _, u := range d.Updates {
		for _, r := range readers[u.Old] {
			if w := writer[u.New]; w != nil && w != r {
				r.releases = append(r.releases, w)
				w.readers++
			}
		}
	}
	return tasks
}

// queue is a heap of tasks, most urgent first.
type queue []*task

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(t any)   { *q = append(*q, t.(*task)) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return a.urgency < b.urgency || a.urgency == b.urgency && a.index < b.index
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
