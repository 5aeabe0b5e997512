package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// storeProductsDirectly drops each loop that only reorders the axes of a product
// which nothing else reads. The product is written in that order instead.
func (f *fuser) storeProductsDirectly() {
	products, readers := map[int]*runtime.MatMul{}, make([]int, len(f.Buffers))
	for _, step := range f.Steps {
		if s, ok := step.(*runtime.MatMul); ok && s.Epilogue == nil && f.Buffers[s.Out.Buffer].Storage == runtime.Temporary {
			products[s.Out.Buffer] = s
		}
		reads, _ := runtime.Operands(step)
		for _, v := range reads {
			readers[v.Buffer]++
		}
	}
	for _, u := range f.Updates {
		delete(products, u.New)
	}
	for housed := range f.homes {
		delete(products, housed)
	}
	steps, urgency := f.Steps[:0], f.Urgency[:0]
	for i, step := range f.Steps {
		if l, ok := step.(*runtime.Loop); ok && len(l.Nodes) == 1 && len(l.Stores) == 1 && l.Nodes[0].Op == runtime.Load {
			from := l.Nodes[0].View
			if s := products[from.Buffer]; s != nil && readers[from.Buffer] == 1 && redirect(&s.Out, from, l.Stores[0].View) {
				continue
			}
		}
		steps, urgency = append(steps, step), append(urgency, f.Urgency[i])
	}
	f.Steps, f.Urgency = steps, urgency
}

// redirect changes a view of a whole buffer so that it writes where a copy would
// have put each element, if the copy reads the same axes in some order.
func redirect(out *runtime.View, from, to runtime.View) bool {
	strides, ok := restride(to, from.Shape)
	if !ok || from.Offset != 0 || size(from.Shape) != size(out.Shape) || size(out.Shape) == 0 {
		return false
	}
	moved := slices.Clone(out.Strides)
	for axis, n := range out.Shape {
		same := -1
		for k, length := range from.Shape {
			if length == n && from.Strides[k] == out.Strides[axis] {
				same = k
			}
		}
		if same >= 0 {
			moved[axis] = strides[same]
		} else if n > 1 {
			return false
		}
	}
	out.Buffer, out.Offset, out.Strides = to.Buffer, to.Offset, moved
	return true
}
