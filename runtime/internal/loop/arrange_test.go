package loop

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// product multiplies views of a shape, and stores the result or its sums.
func product(shape []int, cols int, extent ir.Extent, strides ...[]int) *ir.Loop {
	size := 1
	for _, length := range shape {
		size *= length
	}
	l := &ir.Loop{Rows: size / cols, Cols: cols}
	for i, s := range strides {
		l.Nodes = append(l.Nodes, ir.Node{Op: ir.Load, View: ir.View{Buffer: i, Shape: shape, Strides: s}})
		if last := len(l.Nodes) - 1; last > 0 {
			l.Nodes = append(l.Nodes, ir.Node{Op: ir.Mul, Args: []int{last - 1, last}})
		}
	}
	if extent != ir.PerElement {
		l.Nodes = append(l.Nodes, ir.Node{Op: ir.ReduceSum, Extent: extent, Args: []int{len(l.Nodes) - 1}})
	}
	result := ir.View{Buffer: len(strides), Shape: []int{ir.Size(l, extent)}, Strides: []int{1}}
	l.Stores = []ir.Store{{Node: len(l.Nodes) - 1, View: result}}
	return l
}

func TestRowsAreLongAndFewViewsAreCopied(t *testing.T) {
	for name, c := range map[string]struct {
		loop              *ir.Loop
		leastCols, copies int
	}{
		"scales of three channels":   {product([]int{6400, 3}, 3, ir.PerElement, []int{3, 1}, []int{0, 1}), 128, 0},
		"totals of three channels":   {product([]int{6400, 3}, 3, ir.PerColumn, []int{3, 1}), 128, 0},
		"totals of a prime height":   {product([]int{6397, 3}, 3, ir.PerColumn, []int{3, 1}), 6397, 1},
		"scales of planes":           {product([]int{8, 16, 49}, 49, ir.PerElement, []int{784, 49, 1}, []int{0, 1, 0}), 49, 0},
		"scales for each image":      {product([]int{8, 100, 64}, 64, ir.PerElement, []int{6400, 64, 1}, []int{64, 0, 1}), 64, 0},
		"products of pairs":          {product([]int{300, 300, 3}, 3, ir.PerRow, []int{3, 0, 1}, []int{0, 3, 1}), 300, 1},
		"a sum over a middle axis":   {product([]int{400, 400, 3}, 1200, ir.PerColumn, []int{3, 1200, 1}), 48, 0},
		"a total with a broadcast":   {product([]int{256, 512}, 256*512, ir.PerRow, []int{512, 1}, []int{0, 1}), 512, 0},
		"long rows stay as they are": {product([]int{100, 64}, 64, ir.PerRow, []int{64, 1}), 64, 0},
	} {
		g := arrange(c.loop)
		assert.GreaterOrEqual(t, count(g.across), c.leastCols, name)
		// A column's total is stored by a later loop, so only loads count.
		g.views = g.views[:len(g.views)-1]
		assert.Equal(t, c.copies, g.copies(), name)
		assert.Equal(t, c.loop.Rows*c.loop.Cols, count(g.planes)*count(g.down)*count(g.across), name)
	}
}
