//go:build !(linux && amd64)

package chain

import "unsafe"

const available = false

func install([]byte, int) unsafe.Pointer { return nil }

func call(unsafe.Pointer, *unsafe.Pointer, unsafe.Pointer, int, int) {}
