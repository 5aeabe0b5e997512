//go:build !(linux && amd64)

package chain

import "unsafe"

// Available says whether this platform can have routines at all.
const Available = false

func install([]byte) unsafe.Pointer { return nil }

func call(unsafe.Pointer, *unsafe.Pointer, int, int) {}
