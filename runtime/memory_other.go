//go:build !linux

package runtime

import "math"

// totalMemory sets no limit where the machine's memory is not known.
func totalMemory() uint64 { return math.MaxUint64 }
