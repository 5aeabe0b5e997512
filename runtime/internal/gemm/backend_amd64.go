package gemm

import "github.com/rdcc/rdcc/runtime/internal/isa"

func init() {
	backends[isa.AVX2] = [2]*backend{
		x86[float32](32, avx2Float32Kernels, avx2Float32Copiers, avx2Float32Transpose),
		x86[float64](32, avx2Float64Kernels, avx2Float64Copiers, avx2Float64Transpose),
	}
	backends[isa.AVX512] = [2]*backend{
		x86[float32](64, avx512Float32Kernels, avx512Float32Copiers, avx2Float32Transpose),
		x86[float64](64, avx512Float64Kernels, avx512Float64Copiers, avx2Float64Transpose),
	}
}

// x86 makes a backend from generated tables. The kernels are ordered by rows,
// then by vectors, with each full tile before its ragged twin.
func x86[T float](vectorBytes int, kernels []func(*tile), copiers []func(*packing), transposer func(*packing)) *backend {
	lanes, vectors := vectorBytes/sizeOf[T](), len(copiers)
	return &backend{
		size: sizeOf[T](), lanes: lanes, rows: len(kernels) / (2 * vectors), cols: vectors * lanes,
		kernel: func(rows, cols int) func(*tile) {
			return kernels[2*((rows-1)*vectors+(cols-1)/lanes)+min(cols%lanes, 1)]
		},
		copy: copyMatrix[T], copiers: copiers, transposer: transposer, square: 32 / sizeOf[T](),
	}
}
