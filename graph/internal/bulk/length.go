package bulk

import (
	"errors"
	"fmt"
	"math"
)

// ErrOverflow is wrapped by the error for a length that no int32 holds.
var ErrOverflow = errors.New("too many for 32-bit indices")

// CheckLength reports whether an array can have n elements.
func CheckLength(n int64) error {
	switch {
	case n < 0:
		return fmt.Errorf("size %d is negative", n)
	case n > math.MaxInt32:
		return fmt.Errorf("%d elements are %w", n, ErrOverflow)
	}
	return nil
}
