//go:build !amd64

package bulk

import "unsafe"

func prefetch(unsafe.Pointer, uintptr, []int32) {}
