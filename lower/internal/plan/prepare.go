package plan

import (
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// SplitPreparation moves every step that depends only on weights, which are the
// last so many inputs, into a draft of its own. That draft takes the weights, and
// its outputs become further inputs of d, after them.
//
// Working on steps, and not on the diagram, also catches the copies that exist only
// because a kernel wants a weight in another layout.
func (d *Draft) SplitPreparation(weights int) *Draft {
	firstWeight := len(d.Inputs) - weights
	varies := d.varyingSteps(firstWeight)

	preparation := &Draft{Code: runtime.Code{Inputs: slices.Clone(d.Inputs[firstWeight:]), Buffers: slices.Clone(d.Buffers)}}
	steps, priority := d.Steps, d.Priority
	d.Steps, d.Priority = nil, nil
	for i, step := range steps {
		to := preparation
		if varies[i] {
			to = d
		}
		to.Steps = append(to.Steps, step)
		to.Priority = append(to.Priority, priority[i])
	}

	// A temporary that both drafts touch is written by the preparation alone.
	prepared, used := preparation.lifetimes(), d.lifetimes()
	for b, buffer := range d.Buffers {
		if buffer.Storage == runtime.Temporary && prepared[b].first >= 0 && used[b].first >= 0 {
			port := runtime.Port{Shape: []int{buffer.Len}, Buffer: b}
			preparation.Outputs = append(preparation.Outputs, port)
			d.Inputs = append(d.Inputs, port)
		}
	}
	preparation.renumber()
	d.renumber()
	return preparation
}

// varyingSteps marks the steps that must run at every call. The inputs before the
// weights vary, and so do the outputs. A step varies if it touches a buffer that
// does, and so then does all that it writes.
func (d *Draft) varyingSteps(firstWeight int) []bool {
	users := make([][]int, len(d.Buffers))
	for i, step := range d.Steps {
		for _, a := range d.accesses(step) {
			users[a.Buffer] = append(users[a.Buffer], i)
		}
	}
	var pending []int
	for _, p := range slices.Concat(d.Inputs[:firstWeight], d.Outputs) {
		pending = append(pending, p.Buffer)
	}
	stepVaries, bufferVaries := make([]bool, len(d.Steps)), make([]bool, len(d.Buffers))
	for len(pending) > 0 {
		b := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if bufferVaries[b] {
			continue
		}
		bufferVaries[b] = true
		for _, i := range users[b] {
			if stepVaries[i] {
				continue
			}
			stepVaries[i] = true
			_, writes := runtime.Operands(d.Steps[i])
			for _, v := range writes {
				pending = append(pending, v.Buffer)
			}
		}
	}
	return stepVaries
}

// renumber puts the inputs' buffers first, as the later passes expect, and makes
// the ports' buffers the external ones.
func (d *Draft) renumber() {
	to := make(map[int]int, len(d.Buffers))
	var buffers []runtime.Buffer
	place := func(b int) {
		if _, placed := to[b]; !placed {
			to[b] = len(buffers)
			buffers = append(buffers, d.Buffers[b])
		}
	}
	for _, p := range d.Inputs {
		place(p.Buffer)
	}
	for b := range d.Buffers {
		place(b)
	}
	for b := range buffers {
		if buffers[b].Storage == runtime.External {
			buffers[b].Storage = runtime.Temporary
		}
	}
	d.Buffers = buffers
	d.rename(to)
	for i, p := range d.Inputs {
		d.Inputs[i].Buffer = to[p.Buffer]
	}
	for i, u := range d.Updates {
		d.Updates[i] = Update{New: to[u.New], Old: to[u.Old]}
	}
	isUpdate := map[int]bool{}
	for _, u := range d.Updates {
		isUpdate[u.New] = true
	}
	for _, p := range slices.Concat(d.Inputs, d.Outputs) {
		if !isUpdate[p.Buffer] {
			d.Buffers[p.Buffer].Storage = runtime.External
		}
	}
}
