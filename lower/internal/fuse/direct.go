package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// storeProductsDirectly drops each loop that only reorders the axes of a product
// which nothing else reads. The product is written in that order instead.
func (f *fuser) storeProductsDirectly() {
	products := f.productsWithOneReader()
	kept := 0
	for i, step := range f.Steps {
		from, to, isCopy := asCopy(step)
		if isCopy && products[from.Buffer] != nil && redirect(products[from.Buffer], from, to) {
			continue
		}
		f.Steps[kept] = step
		f.Priority[kept] = f.Priority[i]
		kept++
	}
	f.Steps, f.Priority = f.Steps[:kept], f.Priority[:kept]
}

// productsWithOneReader returns, by their buffers, the results that may take any
// strides and that nothing needs where they are now, but for one view.
func (f *fuser) productsWithOneReader() map[int]*runtime.View {
	readers := make([]int, len(f.Buffers))
	for _, step := range f.Steps {
		reads, _ := runtime.Operands(step)
		for _, v := range reads {
			readers[v.Buffer]++
		}
	}
	products := map[int]*runtime.View{}
	for _, step := range f.Steps {
		for _, out := range stridedResults(step) {
			_, isAlias := f.aliases[out.Buffer]
			if readers[out.Buffer] == 1 && !isAlias && f.Buffers[out.Buffer].Storage == runtime.Temporary {
				products[out.Buffer] = out
			}
		}
	}
	for _, u := range f.Updates {
		delete(products, u.New)
	}
	return products
}

// stridedResults lists the results that a step can write with any strides.
func stridedResults(step runtime.Step) []*runtime.View {
	if s, ok := step.(*runtime.MatMul); ok && s.Epilogue == nil {
		return []*runtime.View{&s.Out}
	}
	return nil
}

// asCopy returns the two views of a step that only copies from one to the other.
func asCopy(step runtime.Step) (from, to runtime.View, ok bool) {
	l, isLoop := step.(*runtime.Loop)
	if !isLoop || len(l.Nodes) != 1 || len(l.Stores) != 1 || l.Nodes[0].Op != runtime.Load {
		return from, to, false
	}
	return l.Nodes[0].View, l.Stores[0].View, true
}

// redirect changes a view of a whole buffer so that it writes where a copy would
// have put each element, if the copy reads the same axes in some order.
func redirect(out *runtime.View, from, to runtime.View) bool {
	to, ok := reshaped(to, from.Shape)
	if !ok || from.Offset != 0 || size(from.Shape) != size(out.Shape) || size(out.Shape) == 0 {
		return false
	}
	strides := slices.Clone(out.Strides)
	for axis, n := range out.Shape {
		same, step := findAxis(from, n, out.Strides[axis])
		if same >= 0 {
			strides[axis] = step * to.Strides[same]
		} else if n > 1 {
			return false
		}
	}
	*out = runtime.View{Buffer: to.Buffer, Offset: to.Offset, Shape: out.Shape, Strides: strides}
	return true
}

// findAxis returns an axis of v, or -1, that has the given length and stride, or that
// can be split so that a part has. One step of that part is so many steps of the axis.
func findAxis(v runtime.View, length, stride int) (axis, step int) {
	for axis, n := range v.Shape {
		own := v.Strides[axis]
		if own > 0 && stride >= own && stride%own == 0 && n%(stride/own*length) == 0 {
			return axis, stride / own
		}
	}
	return -1, 0
}
