package link

import "github.com/rdcc/rdcc/runtime/internal/ir"

// findAccumulations returns the products whose only use is to be added, by their
// epilogue, to a sum in memory, and where that sum is. Their kernels can add to it
// directly, which saves a pass over the product and the cache that it would take.
func findAccumulations(code *ir.Code) map[ir.Step]ir.View {
	readers := make([]int, len(code.Buffers))
	for _, step := range code.Steps {
		reads, _ := ir.Operands(step)
		for _, v := range reads {
			readers[v.Buffer]++
		}
	}
	sums := map[ir.Step]ir.View{}
	for _, step := range code.Steps {
		s, ok := step.(*ir.MatMul)
		if !ok || readers[s.Out.Buffer] != 1 || code.Buffers[s.Out.Buffer].Storage != ir.Temporary || isEmpty(s.A) {
			continue
		}
		if sum, ok := addedTo(s); ok {
			sums[s] = ir.View{Buffer: sum.Buffer, Offset: sum.Offset, Shape: s.Out.Shape, Strides: s.Out.Strides}
		}
	}
	return sums
}

// addedTo matches the epilogue sum = sum + product, for a sum that is as contiguous as the product.
func addedTo(s *ir.MatMul) (sum ir.View, ok bool) {
	l := s.Epilogue
	if l == nil || len(l.Nodes) != 3 || len(l.Stores) != 1 || l.Stores[0].Node != 2 || l.Nodes[2].Op != ir.Add {
		return sum, false
	}
	sum = l.Stores[0].View
	loads := func(arg int, v ir.View) bool {
		n := l.Nodes[l.Nodes[2].Args[arg]]
		return n.Op == ir.Load && n.View.Buffer == v.Buffer && n.View.Offset == v.Offset && ir.IsContiguous(n.View)
	}
	adds := loads(0, sum) && loads(1, s.Out)
	return sum, adds && sum.Buffer != s.Out.Buffer && ir.IsContiguous(sum)
}
