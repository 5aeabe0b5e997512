// Package plan holds the passes that order a program's steps and place its buffers.
package plan

import (
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// Draft is code on its way to being linked. It starts with its steps in some valid
// order. A buffer may then have several writers, as the parts of a concatenation or of
// a sum do, but no element is written after a step that only reads it.
type Draft struct {
	runtime.Code
	// Priority has a number for each step; of those that are ready, the lowest runs first.
	Priority []int
	// Updates lists the buffers whose contents must end up in an input.
	Updates []Update

	swapsUpdates bool // an update that cannot be in place needs no copy
}

// Plan runs all the passes of this package, on code that is the body of a step.
func (d *Draft) Plan() *runtime.Code {
	d.Schedule()
	d.UpdateInPlace()
	d.Reuse()
	d.PlanArena()
	return &d.Code
}

// PlanRound is [Draft.Plan] for the body of a scan, which swaps the
// two buffers of a carry if that cannot be updated in place.
func (d *Draft) PlanRound() *runtime.Code {
	d.swapsUpdates = true
	return d.Plan()
}

// Update says that the temporary buffer New is the next value of the input buffer Old.
type Update struct{ New, Old int }

// Whole returns the contiguous view of a tensor that fills a buffer.
func Whole(buffer int, shape ...int) runtime.View {
	strides, size := make([]int, len(shape)), 1
	for axis, n := range slices.Backward(shape) {
		strides[axis] = size
		size *= n
	}
	return runtime.View{Buffer: buffer, Shape: shape, Strides: strides}
}

// Covers reports whether a view goes through the first size elements of its
// buffer once each, in order.
func Covers(v runtime.View, size int) bool {
	run := 1
	for axis, n := range slices.Backward(v.Shape) {
		if n != 1 && v.Strides[axis] != run {
			return false
		}
		run *= n
	}
	return run == size && v.Offset == 0
}

// access is one view through which a step reads or writes.
type access struct {
	*runtime.View
	writes bool
	// elementwise is true of a loop's access to a whole buffer, whose element i goes
	// with element i of the grid. Such a write may replace such a read.
	elementwise bool
}

// accesses lists every view of a step, its loop's included.
func (d *Draft) accesses(step runtime.Step) []access {
	reads, writes := step.Operands()
	var list []access
	for _, v := range reads {
		list = append(list, access{View: v})
	}
	for _, v := range writes {
		list = append(list, access{View: v, writes: true})
	}
	loop := step.Fused()
	if loop == nil {
		return list
	}
	isElementwise := func(v runtime.View, node int) bool {
		return loop.Nodes[node].Extent == runtime.PerElement && Covers(v, d.Buffers[v.Buffer].Len)
	}
	for i := range loop.Nodes {
		if n := &loop.Nodes[i]; n.Op == runtime.Load {
			list = append(list, access{View: &n.View, elementwise: isElementwise(n.View, i)})
		}
	}
	for i := range loop.Stores {
		s := &loop.Stores[i]
		list = append(list, access{View: &s.View, writes: true, elementwise: isElementwise(s.View, s.Node)})
	}
	return list
}

// lifetime is a buffer's live range: the first and last step to touch it, or -1 twice.
type lifetime struct{ first, last int }

func (d *Draft) lifetimes() []lifetime {
	lives := slices.Repeat([]lifetime{{-1, -1}}, len(d.Buffers))
	for i, step := range d.Steps {
		for _, a := range d.accesses(step) {
			life := &lives[a.Buffer]
			if life.first < 0 {
				life.first = i
			}
			life.last = i
		}
	}
	return lives
}

// rename makes every step and output use buffer to[b] where it used b. A
// buffer that is absent keeps its name.
func (d *Draft) rename(to map[int]int) {
	for _, step := range d.Steps {
		for _, a := range d.accesses(step) {
			if b, ok := to[a.Buffer]; ok {
				a.Buffer = b
			}
		}
	}
	d.renameOutputs(to)
}

func (d *Draft) renameOutputs(to map[int]int) {
	for i, p := range d.Outputs {
		if b, ok := to[p.Buffer]; ok {
			d.Outputs[i].Buffer = b
		}
	}
}
