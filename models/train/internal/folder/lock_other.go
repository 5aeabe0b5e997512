//go:build !unix && !windows

package folder

import "io"

// lock does nothing on a system without locks, such as WebAssembly.
func lock(string) (io.Closer, error) { return io.NopCloser(nil), nil }
