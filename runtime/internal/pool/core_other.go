//go:build !linux

package pool

import "runtime"

func yield() { runtime.Gosched() }

func currentCore() int32 { return -1 }

// placement is left to the operating system.
type placement struct{}

func newPlacement() *placement { return nil }

func (*placement) avoid(int32) {}
