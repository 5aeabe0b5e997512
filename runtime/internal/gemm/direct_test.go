package gemm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// stretch is a segment in columns of A and rows of B.
type stretch struct{ a, b, depth int }

// randomStretches may be empty, overlap, go backwards or follow on in either operand.
func randomStretches(r *rand.Rand, depth int) []stretch {
	stretches := make([]stretch, r.IntN(6))
	var next stretch
	for i := range stretches {
		s := stretch{r.IntN(depth), r.IntN(depth), 0}
		if r.IntN(2) == 0 {
			s.a = next.a
		}
		if r.IntN(2) == 0 {
			s.b = next.b
		}
		s.depth = r.IntN(min(depth-max(s.a, s.b), 11) + 1)
		stretches[i], next = s, stretch{a: s.a + s.depth, b: s.b + s.depth}
	}
	return stretches
}

func TestAProductSumsItsSegments(t *testing.T) {
	onEveryBackend(t, scattered[float32], scattered[float64])
}

func scattered[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	const depth = 24
	size := sizeOf[T]()
	kernels, workspace := NewKernels(set, size == 8), new(Workspace)
	for range trials(240) {
		p := rowMajor(1+r.IntN(14), depth, 1+r.IntN(2*kernels.PanelCols()+3))
		p.A, p.B.RowStride, p.C.RowStride = randomLayout(r, p.M, depth, true), p.N+r.IntN(3), p.N+r.IntN(3)
		x, stretches, accumulate := newTrial[T](r, p, 1), randomStretches(r, depth), r.IntN(2) == 0
		steps := Steps{p.A.RowStride * size, p.A.ColStride * size, p.B.RowStride * size, p.C.RowStride * size}
		want := x.c
		want.data = slices.Clone(x.c.data)
		want.fill(p.M, p.N, func() T { return 0 })
		if accumulate {
			want.fill(p.M, p.N, func() T { return T(r.IntN(9)) })
			copy(x.c.data, want.data)
		}
		var segments []Segment
		for _, s := range stretches {
			segments = append(segments, Segment{s.a * steps.ACol, s.b * steps.BRow, s.depth})
			for index := range p.M * p.N {
				for k, i, j := 0, index/p.N, index%p.N; k < s.depth; k++ {
					*want.at(0, i, j) += *x.a.at(0, i, s.a+k) * *x.b.at(0, s.b+k, j)
				}
			}
		}
		a, b, c := unsafe.Pointer(x.a.at(0, 0, 0)), unsafe.Pointer(x.b.at(0, 0, 0)), unsafe.Pointer(x.c.at(0, 0, 0))
		product := Product{A: a, B: b, C: c, Steps: steps, Rows: p.M, Cols: p.N, Terms: JoinTerms(segments, steps), Accumulate: accumulate}
		if p.M%2 == 0 { // the same, as a product for each half of the rows
			product.Rows /= 2
			product.Each = Repeat{Count: 2, A: product.Rows * steps.ARow, C: product.Rows * steps.CRow}
		}
		kernels.Multiply(workspace, &product)
		require.True(t, slices.EqualFunc(want.data, x.c.data, same), "%+v in %v, accumulating: %v", p, stretches, accumulate)
	}
}

func TestAPackedOperandGivesTheSameProduct(t *testing.T) {
	onEveryBackend(t, prepacked[float32], prepacked[float64])
}

func prepacked[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	problems := []Problem{rowMajor(2, 531, 19)} // deeper than one block
	for len(problems) < trials(80) {
		if p := randomProblem(r); min(p.M, p.K, p.N-1) > 0 {
			problems = append(problems, p)
		}
	}
	for _, p := range problems {
		x := newTrial[T](r, p, 1)
		packer := NewPacker(x.Problem, set)
		packed := unsafe.Slice((*T)(aligned(packer.Bytes()+256)), (packer.Bytes()+256)/sizeOf[T]())
		copy(packed, slices.Repeat([]T{T(math.NaN())}, len(packed)))
		// No order of panels may let one spill into another.
		for _, panel := range r.Perm(packer.Panels()) {
			packer.Pack(new(Workspace), unsafe.Pointer(&packed[0]), unsafe.Pointer(x.b.at(0, 0, 0)), panel)
		}
		written := func(x T) bool { return !math.IsNaN(float64(x)) }
		require.False(t, slices.ContainsFunc(packed[packer.Bytes()/sizeOf[T]():], written), "%+v overran its packed copy", p)

		x.Packed, x.Batch[0].B, x.packed = true, 0, packed
		x.check(t, set, 1+r.IntN(4))
	}
}
