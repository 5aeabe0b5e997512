//go:build !linux

package main

// supervise is needed only where resource limits make allocations fail.
func supervise() (code int, done bool) { return 0, false }
