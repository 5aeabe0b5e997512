package data

import (
	"fmt"
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// Random returns made-up rows of one type, for checks and timings. Floats are
// standard normal, and whole numbers are drawn evenly from 0 to classes-1.
func Random(random *rand.Rand, rows int, example rdc.Type, classes int) (*tensor.Dense, error) {
	if rows < 1 || classes < 1 {
		return nil, fmt.Errorf("cannot draw %d rows from %d classes", rows, classes)
	}
	if example.DType == rdc.Bool {
		classes = 2
	}
	values := rdc.NewArray(example.DType.Of(append([]int{rows}, example.Shape...)...))
	for i := range values.Floats {
		values.Floats[i] = random.NormFloat64()
	}
	for i := range values.Ints {
		values.Ints[i] = int64(random.IntN(classes))
	}
	return values.Tensor()
}
