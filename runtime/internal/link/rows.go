package link

// A scan whose body treats each row of its state on its own, as a recurrent layer treats each
// example, needs no barrier between its steps. Each worker can take its own rows through all
// the rounds, and they stay in its cache.
//
// The rows are found in the steps themselves. The outermost axis of every view is cut into
// the same number of rows. They are independent if, in each buffer that the body writes, row r
// of every view lies in the r-th of as many equal stretches. Only steps whose bits do not depend on
// their number of rows are divided: elementwise loops, and products with a packed right operand.

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

const (
	// leastDividedFLOPs is the work of a whole scan that pays for waking other cores.
	leastDividedFLOPs = 200_000
	// leastProductRows is the fewest rows of a worker's product that repay reading all of a weight.
	leastProductRows = 4
	// leastLoopRows is the same without a product. It keeps workers on cache lines of their own.
	leastLoopRows = 64
	// mostCachedWeights is the bytes that each worker can keep in its own cache. Larger weights
	// are better divided among the workers.
	mostCachedWeights = 1 << 20
	// mostIdleFLOPs is the most work in a worker's round for which barriers cost more than idle workers do.
	mostIdleFLOPs = 2 << 20
)

// share is count rows of so many, from the first.
type share struct{ first, count, of int }

var everyRow = share{0, 1, 1}

// divideRows returns a share for each worker, or nil if the scan is better run whole.
func divideRows(s *ir.Scan, threads int) []share {
	flops := ir.FLOPs(s)
	if threads < 2 || s.Conditional || s.Limit != nil || s.Rounds < leastSharers || flops < leastDividedFLOPs {
		return nil
	}
	rows := independentRows(s)
	unit, least := leastLoopRows, leastLoopRows
	weightBytes := 0
	for _, step := range s.Body.Steps {
		if product, ok := step.(*ir.MatMul); ok {
			unit, least = 1, leastProductRows
			weightBytes += dims.Count(product.B.Shape...) * s.Body.Buffers[product.B.Buffer].DType.Size()
		}
	}
	workers := min(threads, rows/least)
	switch {
	case workers < 2,
		weightBytes > mostCachedWeights,
		workers < threads && flops/float64(s.Rounds*workers) > mostIdleFLOPs:
		return nil
	}
	shares := make([]share, workers)
	end := rows
	for i := range slices.Backward(shares) {
		first := rows / unit * i / workers * unit
		shares[i] = share{first, end - first, rows}
		end = first
	}
	return shares
}

// independentRows returns the number of a body's rows, or 0 if they may depend on each other.
func independentRows(s *ir.Scan) int {
	body := &s.Body
	isWeight := fixedBuffers(body, &Prepared{Inputs: len(s.Invariants)})
	isWritten := make([]bool, len(body.Buffers))
	for _, carry := range body.Inputs[:len(s.Carries)] {
		isWritten[carry.Buffer] = true
	}
	rows := 0
	var views []*ir.View
	for _, step := range body.Steps {
		if !isDivisible(step, isWeight) {
			return 0
		}
		if product, ok := step.(*ir.MatMul); ok {
			rows = gcd(rows, product.Out.Shape[0])
		}
		_, writes := ir.Operands(step)
		for _, v := range writes {
			isWritten[v.Buffer] = true
		}
		views = append(views, rowViews(step)...)
	}
	for _, v := range views {
		if dims.Count(v.Shape...) < 2 {
			return 0
		}
		rows = gcd(rows, ir.Axes(*v)[0].Len)
	}
	for _, step := range body.Steps {
		reads, writes := ir.Operands(step)
		for _, v := range append(reads, writes...) {
			if isWritten[v.Buffer] && !staysInItsRow(*v, rows, body.Buffers[v.Buffer].Len) {
				return 0
			}
		}
	}
	return rows
}

func isDivisible(step ir.Step, isWeight []bool) bool {
	switch s := step.(type) {
	case *ir.Loop:
		return !ir.Has(s, ir.PerRow) && !ir.Has(s, ir.PerColumn)
	case *ir.MatMul:
		return len(s.B.Shape) == 2 && isWeight[s.B.Buffer] && s.B.Shape[0] > 0 && s.B.Shape[1] > 1
	}
	return false
}

// rowViews returns the views of a divisible step that have its rows.
func rowViews(step ir.Step) (views []*ir.View) {
	if product, ok := step.(*ir.MatMul); ok {
		views = append(views, &product.A, &product.Out)
	}
	l := step.Fused()
	if l == nil {
		return views
	}
	for i := range l.Nodes {
		if n := &l.Nodes[i]; n.Op == ir.Load || n.Op == ir.Index {
			views = append(views, &n.View)
		}
	}
	for i := range l.Stores {
		views = append(views, &l.Stores[i].View)
	}
	return views
}

// staysInItsRow reports whether each row of a view lies in its own stretch of a buffer.
func staysInItsRow(v ir.View, rows, length int) bool {
	first, second := share{0, 1, rows}.view(v), share{1, 1, rows}.view(v)
	stretch := length / rows
	isEven := length%rows == 0 && second.Offset-first.Offset == stretch
	return isEven && ir.Within(first, dims.Count(first.Shape...), 0, stretch) == nil
}

// view returns the share's part of a view, by the fewest axes.
func (s share) view(v ir.View) ir.View {
	part := ir.View{Buffer: v.Buffer, Offset: v.Offset}
	for _, axis := range ir.Axes(v) {
		part.Shape, part.Strides = append(part.Shape, axis.Len), append(part.Strides, axis.Stride)
	}
	return s.along(part)
}

// along takes the share's part of the first axis of a view.
func (s share) along(v ir.View) ir.View {
	run := v.Shape[0] / s.of
	v.Offset += s.first * run * v.Strides[0]
	v.Shape = append([]int{s.count * run}, v.Shape[1:]...)
	return v
}

// body returns the code that computes the share's rows, in the same buffers.
func (s share) body(whole ir.Code) *ir.Code {
	part := whole
	part.Steps = nil
	for _, step := range whole.Steps {
		switch step := step.(type) {
		case *ir.Loop:
			part.Steps = append(part.Steps, s.loop(step, 1))
		case *ir.MatMul:
			product := &ir.MatMul{A: s.along(step.A), B: step.B, Out: s.along(step.Out)}
			if step.Epilogue != nil {
				product.Epilogue = s.loop(step.Epilogue, product.Out.Shape[0])
			}
			part.Steps = append(part.Steps, product)
		}
	}
	return &part
}

// loop returns the share's part of a loop, as a grid of the given height.
func (s share) loop(whole *ir.Loop, height int) *ir.Loop {
	elements := whole.Rows * whole.Cols / s.of * s.count
	part := &ir.Loop{Rows: height, Cols: elements / height, Nodes: slices.Clone(whole.Nodes), Stores: slices.Clone(whole.Stores)}
	for _, v := range rowViews(part) {
		*v = s.view(*v)
	}
	return part
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
