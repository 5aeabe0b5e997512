package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// registerClass is what registers must have in common to share memory. A kernel
// can then overwrite its own argument.
type registerClass struct {
	span exec.Span
	size int
}

// allocate places the registers by a linear scan, reusing the memory of each as soon as
// its value is dead, so that the loop stays in the first-level cache.
func (c *compiler) allocate(runs [phases][]run) {
	before := slices.Concat(runs[beforeStack]...)
	list := slices.Concat(before, slices.Concat(runs[eachTile]...), slices.Concat(runs[afterStack]...))
	lastUse := make([]int, len(c.slots))
	for i, in := range list {
		for _, s := range in.Slots {
			lastUse[s] = i
		}
	}
	const never = -1
	for _, in := range before {
		lastUse[in.Slots[0]] = never // it lives from tile to tile
	}

	free := map[registerClass][]int{}
	release := func(s *slot, now int) {
		if s.isRegister && lastUse[s.Slot] == now {
			class := registerClass{s.span, s.dtype.Size()}
			free[class] = append(free[class], s.Bytes)
			lastUse[s.Slot] = never
		}
	}
	for i, in := range list {
		for _, arg := range in.Slots[1:] {
			release(&c.slots[arg], i)
		}
		result := &c.slots[in.Slots[0]]
		if result.isRegister && result.Buffer != exec.Registers {
			class := registerClass{result.span, result.dtype.Size()}
			result.Buffer = exec.Registers
			if last := len(free[class]) - 1; last >= 0 {
				result.Bytes = free[class][last]
				free[class] = free[class][:last]
			} else {
				result.Bytes = c.plan.RegisterBytes
				c.plan.RegisterBytes += c.registerBytes(result)
			}
		}
		release(result, i)
	}
}
