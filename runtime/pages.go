package runtime

import "unsafe"

const (
	hugePageBytes = 2 << 20
	// leastHugeBytes is the least memory whose small pages crowd the TLB.
	leastHugeBytes = 1 << 20
)

// toBoundary counts a block's bytes before the first address that is a multiple of unit.
func toBoundary(block []byte, unit int) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(block))) % uintptr(unit))
}
