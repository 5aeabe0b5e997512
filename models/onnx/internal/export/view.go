package export

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// A diagram spells out every broadcast and change of layout. The writer remembers
// where each came from, so that later operators can skip it, and prune drops it.

// permutation is the origin of a transposed value.
type permutation struct {
	of    string
	order []int
}

func (w *writer) transpose(x string, order []int) string {
	if before, ok := w.transposed[x]; ok {
		x, order = before.of, slices.Clone(order)
		for i, axis := range order {
			order[i] = before.order[axis]
		}
	}
	if slices.IsSorted(order) {
		return x
	}
	y := w.nodeWith("Transpose", attributes{intsAttribute("perm", order)}, x)
	w.transposed[y] = permutation{x, order}
	return y
}

func (w *writer) reshape(x tensor, shape ...int) string {
	if before, ok := w.reshaped[x.name]; ok {
		x = before
	}
	if slices.Equal(x.Shape, shape) {
		return x.name
	}
	var list attributes
	if slices.Contains(shape, 0) {
		list = attributes{intAttribute("allowzero", 1)}
	}
	y := w.nodeWith("Reshape", list, x.name, w.list(shape...))
	w.reshaped[y] = x
	return y
}

func (w *writer) expand(x tensor, shape ...int) string {
	if slices.Equal(x.Shape, shape) {
		return x.name
	}
	x = w.compact(x)
	y := w.node("Expand", x.name, w.list(shape...))
	w.expanded[y] = x
	return y
}

// compact returns the smallest known value that NumPy's rule broadcasts to x.
func (w *writer) compact(x tensor) tensor {
	if before, ok := w.expanded[x.name]; ok {
		return before
	}
	if before, ok := w.reshaped[x.name]; ok && before.Rank() <= x.Rank() && slices.Equal(before.Shape, x.Shape[x.Rank()-before.Rank():]) {
		return before
	}
	return x
}

// elementwise leaves the broadcasting of its operands to the operator.
func (w *writer) elementwise(opType string, list attributes, operands []tensor, t rdc.Type) string {
	var names []string
	var shape []int
	for _, x := range operands {
		x = w.compact(x)
		names, shape = append(names, x.name), broadcast(shape, x.Shape)
	}
	if opType == "Max" && w.zeros[names[1]] {
		opType, names = "Relu", names[:1]
	}
	return w.expand(tensor{w.nodeWith(opType, list, names...), t.DType.Of(shape...)}, t.Shape...)
}

func broadcast(a, b []int) []int {
	if len(a) < len(b) {
		a, b = b, a
	}
	shape := slices.Clone(a)
	for i, n := range b {
		if n != 1 {
			shape[len(a)-len(b)+i] = n
		}
	}
	return shape
}
