package gemm

import "github.com/rdcc/rdcc/runtime/internal/isa"

func init() {
	backends[isa.NEON] = [2]*backend{
		generated[float32](16, 16, neonFloat32Kernels, neonFloat32Copiers, neonFloat32Transpose),
		generated[float64](16, 16, neonFloat64Kernels, neonFloat64Copiers, neonFloat64Transpose),
	}
}
