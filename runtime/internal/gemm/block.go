package gemm

import "unsafe"

// BlockBytes is the scratch that [Kernels.AddBlock] needs for a B of at most depth × cols.
func (k Kernels) BlockBytes(depth, cols int) int {
	b := k.backend
	return (cols/b.cols + 1) * b.panelBytes(b.cols, depth)
}

// AddBlock adds A·B to C on one thread, for a B that fits the L2 cache. It needs no
// plan, so it suits factorisations, whose products all differ in shape. No size is 0,
// and scratch is aligned to 64 bytes.
func (k Kernels) AddBlock(w *Workspace, c, a, b, scratch unsafe.Pointer, steps Steps, rows, cols, depth int) {
	backend := k.backend
	left := panels{view{a, steps.ARow, steps.ACol}, backend.rows * steps.ARow}
	right := panels{view{b, steps.BRow, backend.size}, backend.cols * backend.size}
	if rows > 2*backend.rows && cols > backend.cols { // B is read often enough to repay a copy
		right = backend.pack(&w.packing, scratch, right.view, depth, cols, backend.cols)
	}
	backend.multiply(&w.tile, left, right, view{c, steps.CRow, backend.size}, rows, cols, depth, true)
}
