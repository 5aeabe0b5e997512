package export

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// line is the tensor base + slope·batch, in whole numbers.
type line struct{ base, slope rdc.Array }

// fit finds the line through a constant's values, if there is one.
func fit(tensors probed[*proto.Tensor]) (l line, ok bool) {
	if !each(tensors, func(t *proto.Tensor) []int64 { return t.Dims }).isConstant() {
		return l, false
	}
	var points probed[rdc.Array]
	for i, t := range tensors {
		if points[i], ok = wholeNumbers(t); !ok {
			return l, false
		}
	}
	l = line{rdc.NewArray(points[0].Type), rdc.NewArray(points[0].Type)}
	for k, n := range points[0].Ints {
		slope := (points[1].Ints[k] - n) / (probes[1] - probes[0])
		base := n - slope*probes[0]
		for i, batch := range probes {
			if points[i].Ints[k] != base+slope*batch {
				return l, false
			}
		}
		l.base.Ints[k], l.slope.Ints[k] = base, slope
	}
	return l, true
}

func wholeNumbers(t *proto.Tensor) (rdc.Array, bool) {
	a, err := t.Array()
	whole := rdc.Array{Type: rdc.I64.Of(a.Type.Shape...), Ints: a.Ints}
	for _, x := range a.Floats {
		if float64(int64(x)) != x {
			return whole, false
		}
		whole.Ints = append(whole.Ints, int64(x))
	}
	return whole, err == nil
}

// onlySlope returns the one element that changes, if there is just one.
func (l line) onlySlope() (int, bool) {
	first := slices.IndexFunc(l.slope.Ints, isNonzero)
	return first, first >= 0 && !slices.ContainsFunc(l.slope.Ints[first+1:], isNonzero)
}

func isNonzero(n int64) bool { return n != 0 }
