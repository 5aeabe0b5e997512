package link

import "unsafe"

const (
	// HugePageBytes is the size of a huge page on x86-64, and by default on arm64.
	HugePageBytes = 2 << 20
	// LeastHugeBytes is the least memory whose small pages crowd the TLB.
	LeastHugeBytes = 1 << 20
)

// ToBoundary counts a block's bytes before the first address that is a multiple of unit.
func ToBoundary(block []byte, unit int) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(block))) % uintptr(unit))
}
