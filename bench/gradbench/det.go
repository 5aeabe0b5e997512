package main

import "github.com/rdcc/rdcc/rdc"

// The determinant by expansion by minors, along the first row. As the eval
// prescribes, a minor is expanded anew wherever it occurs, so the work grows as n!.

// largestBatched is the order up to which all of a matrix's minors are expanded
// side by side. They then fit in the second-level cache.
const largestBatched = 7

type detInput struct {
	A   array
	Ell int
}

func (in detInput) determinant(elements rdc.Value) rdc.Value {
	return rdc.Index(determinants(rdc.Reshape(elements, in.Ell, in.Ell, 1)), 0, 0)
}

// determinants takes matrices of shape [n, n, count]. With the
// count last, every operation works on long rows.
func determinants(a rdc.Value) rdc.Value {
	n, count := a.Dim(0), a.Dim(2)
	firstRow := rdc.Index(a, 0, 0)
	if n <= 1 {
		return rdc.Index(firstRow, 0, 0)
	}
	b := a.Builder()
	// Minor j has the columns other than j: its column i is column i, or i+1 from j on.
	i, j := b.Iota(rdc.I32.Of(n-1, 1)), b.Iota(rdc.I32.Of(n))
	columns := rdc.Select(rdc.Less(i, j), i, rdc.Add(i, 1))
	minors := rdc.Gather(rdc.Slice(a, 0, 1, n), columns, 1) // [n−1, n−1, n, count]

	var values rdc.Value // [n, count]
	if n <= largestBatched {
		values = rdc.Reshape(determinants(rdc.Reshape(minors, n-1, n-1, n*count)), n, count)
	} else {
		values = determinantsInTurn(rdc.MoveAxis(minors, 2, 0))
	}
	signs := rdc.Pow(-1, b.Iota(rdc.F64.Of(n, 1)))
	return rdc.Sum(rdc.Mul(rdc.Mul(signs, firstRow), values), 0)
}

// determinantsInTurn loops over the first axis of matrices of shape [rounds, n, n, count].
func determinantsInTurn(matrices rdc.Value) rdc.Value {
	expand := func(_ *rdc.Builder, a []rdc.Value) []rdc.Value { return list(determinants(a[0])) }
	_, stacked := rdc.Scan(nil, list(matrices), func(_, a []rdc.Value) (_, value []rdc.Value) {
		b := a[0].Builder()
		if a[0].Dim(0) == largestBatched {
			return nil, b.Recompute(a, expand) // or the reverse pass would keep all n! products
		}
		return nil, expand(b, a)
	})
	return stacked[0]
}

func detPrimal(b *builder, in detInput) result {
	return single(in.determinant(b.floats("A", in.A)))
}

func detGradient(b *builder, in detInput) result {
	_, gradient := rdc.Grad(in.determinant, b.floats("A", in.A))
	return single(gradient)
}
