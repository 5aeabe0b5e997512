//go:build !linux

package bulk

// Other systems place threads and size pages without advice.

func preferHugePages([]byte) {}
func yieldCore()             {}
func currentCore() int32     { return -1 }
func leaveCore(int32)        {}
