package eval

import (
	"context"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// scan runs a loop, given a function that runs its body once.
func scan(ctx context.Context, l *rdc.Loop, operands []rdc.Array, types []rdc.Type, body func([]rdc.Array) ([]rdc.Array, error)) ([]rdc.Array, error) {
	if err := checkMemory(types); err != nil {
		return nil, err
	}
	var stacked []rdc.Array
	for _, t := range types[l.Carries:] {
		stacked = append(stacked, rdc.NewArray(t))
	}
	rounds := l.Rounds
	if l.Limited {
		limit := operands[l.Carries+l.Scanned].Ints[0]
		rounds = min(rounds, max(int(limit), 0))
	}

	in := slices.Clone(operands)
	for round := 0; round < rounds || rounds == rdc.Unbounded; round++ {
		if l.Conditional && in[0].Ints[0] == 0 {
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		position := round
		if l.Reverse {
			position = rounds - 1 - round
		}
		for i := l.Carries; i < l.Carries+l.Scanned; i++ {
			in[i] = at(operands[i], position)
		}
		out, err := body(in)
		if err != nil {
			return nil, err
		}
		copy(in, out[:l.Carries])
		for j, y := range out[l.Carries:] {
			place := at(stacked[j], position)
			copy(place.Floats, y.Floats)
			copy(place.Ints, y.Ints)
		}
	}
	return slices.Concat(in[:l.Carries], stacked), nil
}

// at returns one position of an array's first axis, and shares its elements.
func at(a rdc.Array, position int) rdc.Array {
	part := rdc.Array{Type: a.Type.DType.Of(a.Type.Shape[1:]...)}
	size := part.Type.Size()
	if a.Type.DType.IsFloat() {
		part.Floats = a.Floats[position*size:][:size]
	} else {
		part.Ints = a.Ints[position*size:][:size]
	}
	return part
}
