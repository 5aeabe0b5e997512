package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// CumSum makes running totals along the middle axis of [Outer, Length, Inner].
type CumSum struct {
	In, Out              Address
	Type                 kernel.Type
	Outer, Length, Inner int
}

// Needs implements [Step].
func (*CumSum) Needs() Needs { return Needs{} }

func (s *CumSum) prepare(m *Machine) func() {
	run := [...]func(*CumSum, *Machine){
		kernel.F32: runningTotals[float32, float64], kernel.F64: runningTotals[float64, float64],
		kernel.I32: runningTotals[int32, int32], kernel.I64: runningTotals[int64, int64],
	}[s.Type]
	return func() { run(s, m) }
}

func runningTotals[T, Total float32 | float64 | int32 | int64](s *CumSum, m *Machine) {
	const strip = 64 // columns that are summed together
	size := s.Outer * s.Length * s.Inner
	in, out := unsafe.Slice((*T)(m.pointer(s.In)), size), unsafe.Slice((*T)(m.pointer(s.Out)), size)
	for block := range s.Outer {
		for col := 0; col < s.Inner; col += strip {
			var totals [strip]Total
			for row := range s.Length {
				at := (block*s.Length+row)*s.Inner + col
				for i := range min(strip, s.Inner-col) {
					totals[i] += Total(in[at+i])
					out[at+i] = T(totals[i])
				}
			}
		}
	}
}
