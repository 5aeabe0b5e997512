//go:build !linux

package pool

import "runtime"

// yield lets another goroutine run on this thread.
func yield() { runtime.Gosched() }
