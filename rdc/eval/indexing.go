package eval

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

func argSort(op *rdc.Op, x rdc.Array, t rdc.Type) rdc.Array {
	compare := func(i, j int) int { return cmp.Compare(x.Ints[i], x.Ints[j]) }
	if x.Type.DType.IsFloat() {
		// Compare puts a NaN first, so compare the negatives the other way round.
		compare = func(i, j int) int { return cmp.Compare(-x.Floats[j], -x.Floats[i]) }
	}
	out := rdc.NewArray(t)
	length := x.Type.Shape[t.Rank()-1]
	for row := 0; row*op.Count < len(out.Ints); row++ {
		order := positions([]int{length}, []int{1})
		slices.SortStableFunc(order, func(i, j int) int { return op.Step * compare(row*length+i, row*length+j) })
		for k, position := range order[:op.Count] {
			out.Ints[row*op.Count+k] = int64(position)
		}
	}
	return out
}

// scatter replaces the rows of a table that the indices name.
func scatter(table, updates, indices rdc.Array) (rdc.Array, error) {
	to, err := indexed(table.Type.Shape, indices.Ints)
	out := rdc.Array{Type: table.Type, Floats: slices.Clone(table.Floats), Ints: slices.Clone(table.Ints)}
	for i, at := range to {
		if out.Type.DType.IsFloat() {
			out.Floats[at] = updates.Floats[i]
		} else {
			out.Ints[at] = updates.Ints[i]
		}
	}
	return out, err
}
