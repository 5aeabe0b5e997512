package bulk

import "unsafe"

//go:noescape
func prefetch(base unsafe.Pointer, stride uintptr, index []int32)
