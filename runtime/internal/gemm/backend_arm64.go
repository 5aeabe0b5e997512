package gemm

import "github.com/rdcc/rdcc/runtime/internal/isa"

func init() {
	addFloat32Backends()
	addFloat64Backends()
}

//rdcc:needs product operand_f32
func addFloat32Backends() {
	addBackend(isa.NEON, generated[float32](16, 16, neonFloat32Kernels, neonFloat32Copiers, neonFloat32Transpose))
}

//rdcc:needs product operand_f64
func addFloat64Backends() {
	addBackend(isa.NEON, generated[float64](16, 16, neonFloat64Kernels, neonFloat64Copiers, neonFloat64Transpose))
}
