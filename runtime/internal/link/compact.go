package link

import "github.com/rdcc/rdcc/runtime/internal/exec"

// leastCompacted is the fewest steps whose plans no longer stay in a core's own cache.
const leastCompacted = 256

// compactLoops moves the plans of loops next to each other, in the order in which they
// run. Planning leaves them scattered among its garbage. In a program of thousands of
// small steps, such as an unrolled recurrence, fetching a plan would then take longer
// than running it; in order, the CPU prefetches them.
func (k *linker) compactLoops() {
	if len(k.steps) < leastCompacted {
		return
	}
	var loopCount, placeCount, instructionCount int
	for _, step := range k.steps {
		if l, ok := step.(*exec.Loop); ok {
			loopCount++
			placeCount += len(l.Places)
			instructionCount += len(l.Body)
		}
	}
	loops := make([]exec.Loop, 0, loopCount)
	places := make([]exec.Place, 0, placeCount)
	instructions := make([]exec.Instruction, 0, instructionCount)
	for i, step := range k.steps {
		if l, ok := step.(*exec.Loop); ok {
			l.Places = moveTo(&places, l.Places)
			l.Body = moveTo(&instructions, l.Body)
			loops = append(loops, *l)
			k.steps[i] = &loops[len(loops)-1]
		}
	}
}

// moveTo appends items to a slab that has room for them, and returns them there.
func moveTo[T any](slab *[]T, items []T) []T {
	start := len(*slab)
	*slab = append(*slab, items...)
	return (*slab)[start:]
}
