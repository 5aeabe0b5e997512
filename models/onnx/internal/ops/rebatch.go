package ops

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// Rebatching guesses what a graph with its batch size written into its shapes
// would be at another size. The first build, at the declared size, records each
// Reshape, and the second stretches it. The caller must verify the guess.
type Rebatching struct {
	Declared, Rows int
	reshapes       map[*proto.Node][2][]int // the shapes before and after
}

// record notes a Reshape in the first build.
func (r *Rebatching) record(node *proto.Node, from, to []int) {
	if r == nil || r.reshapes[node][0] != nil {
		return
	}
	if r.reshapes == nil {
		r.reshapes = map[*proto.Node][2][]int{}
	}
	r.reshapes[node] = [2][]int{from, to}
}

// stretch returns the shape that a recorded Reshape gives to another batch, or nil.
func (r *Rebatching) stretch(node *proto.Node, now []int) []int {
	if r == nil {
		return nil
	}
	from, to := r.reshapes[node][0], slices.Clone(r.reshapes[node][1])
	if len(from) != len(now) || len(to) == 0 {
		return nil
	}
	for axis := range from {
		if from[axis] != now[axis] {
			to[r.batchAxis(to, product(from[:axis]), product(from[:axis+1]))] = -1
			return to
		}
	}
	return nil
}

// firstRow cuts a tensor that was made for the declared batch, such as a first
// state, so that it broadcasts to a shape with another.
func (r *Rebatching) firstRow(x value, shape []int) value {
	if r == nil || x.Rank() != len(shape) {
		return x
	}
	for axis, length := range x.Shape() {
		if length == r.Declared && shape[axis] == r.Rows && length != r.Rows {
			x = rdc.Slice(x, axis, 0, 1)
		}
	}
	return x
}

// batchAxis finds the axis of a shape that holds the batch. The axes before
// the one that held it had first elements, and last together with it.
func (r *Rebatching) batchAxis(shape []int, first, last int) int {
	for axis, length := range shape {
		if length == r.Declared && product(shape[:axis]) >= first && product(shape[:axis+1]) <= last {
			return axis
		}
	}
	// It has merged with another axis, which is hardly ever the features.
	axis := 0
	for axis < len(shape)-2 && product(shape[:axis+1]) <= first {
		axis++
	}
	return axis
}
