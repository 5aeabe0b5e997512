package fuse

import (
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/runtime"
)

// storeProductsDirectly drops each loop that only reorders the axes of a product, or of
// a map's result, which nothing else reads. The step writes in that order instead.
func (f *fuser) storeProductsDirectly() {
	results := f.resultsWithOneReader()
	kept := 0
	for i, step := range f.Steps {
		from, to, isCopy := plan.AsCopy(step)
		if result, ok := results[from.Buffer]; ok && isCopy && result.redirect(from, to) {
			continue
		}
		f.Steps[kept] = step
		f.Priority[kept] = f.Priority[i]
		kept++
	}
	f.Steps, f.Priority = f.Steps[:kept], f.Priority[:kept]
}

// stridedResult is a view of a whole buffer, which its step could write with other strides.
type stridedResult struct {
	*runtime.View
	ofMap bool // so it may have any batch axes
}

// resultsWithOneReader returns, by their buffers, the strided results that nothing
// needs where they are now, but for one view.
func (f *fuser) resultsWithOneReader() map[int]stridedResult {
	readers := make([]int, len(f.Buffers))
	for _, step := range f.Steps {
		reads, _ := runtime.Operands(step)
		for _, v := range reads {
			readers[v.Buffer]++
		}
	}
	results := map[int]stridedResult{}
	for _, step := range f.Steps {
		_, isMap := step.(*runtime.Map)
		_, isProduct := step.(*runtime.MatMul)
		if !isMap && !isProduct || step.Fused() != nil {
			continue
		}
		_, writes := step.Operands()
		for _, out := range writes {
			_, isAlias := f.aliases[out.Buffer]
			if readers[out.Buffer] == 1 && !isAlias && f.Buffers[out.Buffer].Storage == runtime.Temporary {
				results[out.Buffer] = stridedResult{out, isMap}
			}
		}
	}
	for _, u := range f.Updates {
		delete(results, u.New)
	}
	return results
}

// redirect has a result written where a copy would have put each element, if the copy
// reads all of it with its axes in some order.
func (r stridedResult) redirect(from, to runtime.View) bool {
	to, ok := reshaped(to, from.Shape)
	if !ok || size(r.Shape) == 0 {
		return false
	}
	// With the longest stride first, such a copy reads the buffer in order.
	order := byStride(from)
	if !plan.Covers(transposed(from, order), size(r.Shape)) {
		return false
	}
	to = transposed(to, order)

	if last := len(r.Shape) - 1; r.ofMap {
		to, ok = asMatrices(to, r.Shape[last-1], r.Shape[last])
	} else {
		to, ok = reshaped(to, r.Shape)
	}
	if ok {
		*r.View = to
	}
	return ok
}
