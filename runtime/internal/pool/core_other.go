//go:build !linux

package pool

import "runtime"

func yield() { runtime.Gosched() }

func currentCore() int32 { return -1 }

// leaveCore leaves the placing of threads to the operating system.
func leaveCore(int32) {}
