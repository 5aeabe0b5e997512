package call

import (
	"errors"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/rdc"
)

// NumPy copies an array into NumPy's layout.
func NumPy(a rdc.Array) (*npy.Array, error) {
	switch shape := a.Type.Shape; a.Type.DType {
	case rdc.F32:
		return npy.New(each(a.Floats, func(x float64) float32 { return float32(x) }), shape...)
	case rdc.F64:
		return npy.New(a.Floats, shape...)
	case rdc.I32:
		return npy.New(each(a.Ints, func(i int64) int32 { return int32(i) }), shape...)
	case rdc.I64:
		return npy.New(a.Ints, shape...)
	default:
		return npy.New(each(a.Ints, func(i int64) bool { return i != 0 }), shape...)
	}
}

func each[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, v := range values {
		converted[i] = convert(v)
	}
	return converted
}

// convertAll is [each] for a conversion that can fail.
func convertAll[From, To any](values []From, convert func(From) (To, error)) (converted []To, err error) {
	converted = make([]To, len(values))
	for i, v := range values {
		if converted[i], err = convert(v); err != nil {
			return nil, err
		}
	}
	return converted, nil
}

func fromNumPy(from *npy.Array, dtype rdc.DType) (a rdc.Array, err error) {
	if from == nil {
		return a, errors.New("the array is nil")
	}
	a.Type = dtype.Of(from.Shape...)
	if dtype.IsFloat() {
		a.Floats, err = npy.Values[float64](from)
	} else {
		a.Ints, err = npy.Values[int64](from)
	}
	if err != nil {
		return a, err
	}
	if dtype == rdc.F32 {
		for i, x := range a.Floats {
			a.Floats[i] = float64(float32(x))
			if math.IsInf(a.Floats[i], 0) && !math.IsInf(x, 0) {
				return a, fmt.Errorf("element %d is %v, which does not fit float32", i, x)
			}
		}
	}
	return a, a.Check()
}
