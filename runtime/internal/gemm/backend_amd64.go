package gemm

import "github.com/rdcc/rdcc/runtime/internal/isa"

func init() {
	backends[isa.AVX2] = [2]*backend{
		generated[float32](32, 32, avx2Float32Kernels, avx2Float32Copiers, avx2Float32Transpose),
		generated[float64](32, 32, avx2Float64Kernels, avx2Float64Copiers, avx2Float64Transpose),
	}
	backends[isa.AVX512] = [2]*backend{
		generated[float32](64, 32, avx512Float32Kernels, avx512Float32Copiers, avx2Float32Transpose),
		generated[float64](64, 32, avx512Float64Kernels, avx512Float64Copiers, avx2Float64Transpose),
	}
}
