package gemm

import "github.com/rdcc/rdcc/runtime/internal/isa"

func init() {
	addFloat32Backends()
	addFloat64Backends()
}

//rdcc:needs product operand_f32
func addFloat32Backends() {
	addBackend(isa.AVX2, generated[float32](32, 32, avx2Float32Kernels, avx2Float32Copiers, avx2Float32Transpose))
	addBackend(isa.AVX512, generated[float32](64, 32, avx512Float32Kernels, avx512Float32Copiers, avx2Float32Transpose))
}

//rdcc:needs product operand_f64
func addFloat64Backends() {
	addBackend(isa.AVX2, generated[float64](32, 32, avx2Float64Kernels, avx2Float64Copiers, avx2Float64Transpose))
	addBackend(isa.AVX512, generated[float64](64, 32, avx512Float64Kernels, avx512Float64Copiers, avx2Float64Transpose))
}
