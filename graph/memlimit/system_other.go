//go:build !linux && !darwin && !freebsd && !windows

package memlimit

func systemLimits(heapSize) []limit { return nil }
