package pool

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAThreadNeverLeavesTheCoresThatItIsAllowedNow(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	all := threadCores()
	defer setThreadCores(all)
	if currentCore() < 0 {
		t.Skip("the core is not known on this architecture")
	}

	leaveCore(currentCore())
	assert.Equal(t, all, threadCores(), "a move leaves the set as it was")

	core := currentCore()
	var one coreSet
	one[core/64] = 1 << (core % 64)
	setThreadCores(one)
	leaveCore(core)
	assert.Equal(t, one, threadCores())
	assert.Equal(t, core, currentCore())
}
