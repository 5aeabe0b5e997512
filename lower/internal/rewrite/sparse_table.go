package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// sparseTable is a table of zeros to which some rows are added. An index may repeat.
type sparseTable struct {
	length        int
	indices, rows rdc.Value // the indices are I32, and in range
}

func (t sparseTable) dense() rdc.Value { return rdc.ScatterAdd(t.rows, t.indices, 0, t.length) }

const (
	// leastSparsity is how many rows a table must have for each that is scattered. Below
	// that, a pass over the whole table in order is as fast as finding the rows.
	leastSparsity = 4
	// mostSparseTerms bounds the search of a sum, whose terms may be shared.
	mostSparseTerms = 1 << 14
)

// asSparse recognises a sum of scatters along the first axis, which may then be scaled.
func asSparse(v rdc.Value) (sparseTable, bool) {
	if v.Rank() == 0 || v.Type().Size() == 0 {
		return sparseTable{}, false
	}
	shape := v.Shape()
	var scales []rdc.Value
	for scaled, scale := splitScale(v); scaled.Valid() && len(scales) < mostRowOperations; scaled, scale = splitScale(v) {
		v = scaled
		scales = append(scales, scale)
	}
	scatters := scattersOf(v, shape[0])
	if scatters == nil {
		return sparseTable{}, false
	}
	var indices, rows []rdc.Value
	for _, scatter := range scatters {
		_, in := scatter.Origin()
		checked := apply(&rdc.Op{Kind: prim.InRange, Count: shape[0]}, in[1])
		indices = append(indices, rdc.Cast(checked, rdc.I32))
		rows = append(rows, rdc.Reshape(in[0], withRows(shape, in[1].Dim(0))...))
	}
	t := sparseTable{shape[0], rdc.Concat(0, indices...), rdc.Concat(0, rows...)}
	for _, scale := range slices.Backward(scales) {
		t.rows = rdc.Mul(t.rows, scale)
	}
	return t, true
}

// splitScale returns the factors of a value that is another times one number, or zero Values.
func splitScale(v rdc.Value) (scaled, scale rdc.Value) {
	product, factors := v.Origin()
	if product == nil || product.Kind != prim.Mul {
		return rdc.Value{}, rdc.Value{}
	}
	for i, factor := range factors {
		if broadcast, small := madeBy(prim.Broadcast, factor); broadcast != nil && small.Type().Size() == 1 {
			return factors[1-i], small
		}
	}
	return rdc.Value{}, rdc.Value{}
}

// scattersOf returns the terms of a sum if all scatter whole rows of a table of
// the given length, and few of them. Otherwise it returns nil.
func scattersOf(sum rdc.Value, length int) (scatters []rdc.Value) {
	rows := 0
	stack := []rdc.Value{sum}
	for visited := 0; len(stack) > 0; visited++ {
		v := unreshaped(stack[len(stack)-1])
		stack = stack[:len(stack)-1]
		op, in := v.Origin()
		switch {
		case op == nil || visited > mostSparseTerms:
			return nil
		case op.Kind == prim.Add:
			stack = append(stack, in[1], in[0])
		case op.Kind == prim.ScatterAdd && v.Dim(0) == 1 && v.Dim(1) == length:
			scatters = append(scatters, v)
			rows += in[1].Dim(0)
		default:
			return nil
		}
	}
	if rows == 0 || rows > length/leastSparsity {
		return nil
	}
	return scatters
}

// coalesce adds up the rows that have the same index. It keeps their number, by
// ending with rows of zeros whose index is 0.
func (t sparseTable) coalesce() sparseTable {
	count := t.indices.Dim(0)
	slots := rankDistinct(t.indices, t.length)
	total := func(terms rdc.Value) rdc.Value { return rdc.ScatterAdd(terms, slots, 0, count) }
	// A slot's index is the mean of its equal indices. Integer division by 0 gives 0.
	wide := rdc.Cast(t.indices, rdc.I64)
	indices := rdc.Div(total(wide), total(wide.Builder().Full(wide.Type(), 1)))
	return sparseTable{t.length, rdc.Cast(indices, rdc.I32), total(t.rows)}
}

// rankDistinct gives each of n keys below a limit the number of distinct keys that are
// less. Marking the keys in a table and counting the marks would cost as much as the
// limit. So it ranks the keys' leading digits, and then appends one digit at a time
// to those ranks and ranks again: each table has at most radix·n entries.
func rankDistinct(keys rdc.Value, limit int) rdc.Value {
	const radix = 16
	n := keys.Dim(0)
	ones := keys.Builder().Full(keys.Type(), 1)
	rank := func(keys rdc.Value, limit int) rdc.Value {
		marks := rdc.Minimum(rdc.ScatterAdd(ones, keys, 0, limit), 1)
		return rdc.Sub(rdc.Gather(rdc.CumSum(marks, 0), keys, 0), 1)
	}
	place := 1 // of the last digit that has been ranked
	for (limit-1)/place/radix >= n {
		place *= radix
	}
	ranks := rank(rdc.Div(keys, place), (limit-1)/place+1)
	for place > 1 {
		place /= radix
		digits := rdc.Rem(rdc.Div(keys, place), radix)
		ranks = rank(rdc.Add(rdc.Mul(ranks, radix), digits), radix*n)
	}
	return ranks
}

func withRows(shape []int, rows int) []int { return append([]int{rows}, shape[1:]...) }
