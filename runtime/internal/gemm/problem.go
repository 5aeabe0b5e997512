package gemm

// Matrix is the layout of an operand, in elements. Strides may be zero or
// negative, but the elements of a result must be distinct.
type Matrix struct{ RowStride, ColStride int }

func (m Matrix) transposed() Matrix { return Matrix{m.ColStride, m.RowStride} }

// Offsets locates the operands of one product, in elements.
type Offsets struct{ A, B, C int }

// Problem is a batch of products C = A·B, where A is M×K and B is K×N.
type Problem struct {
	M, N, K int
	A, B, C Matrix
	Batch   []Offsets // one for each product; if empty, there is nothing to do
	Float64 bool
	// Accumulate adds the products to C. C's rows must then be contiguous, and K positive.
	Accumulate bool
	// Packed says that B is the work of a [Packer], and not as its Matrix says.
	Packed bool
	// UnusedRows is how many rows a packed B has beyond the K that are used.
	UnusedRows int
	// Prefetches says that the streams are worth fetching, however small the product is.
	Prefetches bool
}

// transposed returns the same problem as Cᵀ = Bᵀ·Aᵀ.
func (p Problem) transposed() Problem {
	t := p
	t.M, t.N = p.N, p.M
	t.A = p.B.transposed()
	t.B = p.A.transposed()
	t.C = p.C.transposed()
	t.Batch = make([]Offsets, len(p.Batch))
	for i, at := range p.Batch {
		t.Batch[i] = Offsets{A: at.B, B: at.A, C: at.C}
	}
	return t
}

// multiplyAdds is the arithmetic of the whole batch. It is a float because it may overflow an int.
func (p Problem) multiplyAdds() float64 {
	return float64(len(p.Batch)) * float64(p.M) * float64(p.N) * float64(p.K)
}
