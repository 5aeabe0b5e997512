//go:build amd64 || arm64

package gemm

import (
	"math/bits"
	"unsafe"
)

// generated makes a backend from asmgen's tables. The kernels are ordered by rows,
// then by vectors, with each full tile before its ragged twin.
func generated[T float](vectorBytes, squareBytes int, kernels []func(*tile), copiers []func(*packing), transposer func(*packing)) *backend {
	lanes, vectors := vectorBytes/sizeOf[T](), len(copiers)
	shift := bits.TrailingZeros(uint(lanes))
	return &backend{
		size: sizeOf[T](), lanes: lanes, rows: len(kernels) / (2 * vectors), cols: vectors * lanes,
		kernel: func(rows, cols int) func(*tile) {
			shape := (rows-1)*vectors + (cols-1)>>shift
			ragged := min(cols&(lanes-1), 1)
			return kernels[2*shape+ragged]
		},
		one:  unsafe.Pointer(new(T(1))),
		copy: copyMatrix[T], copiers: copiers, transposer: transposer, square: squareBytes / sizeOf[T](),
	}
}
