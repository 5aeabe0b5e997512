package plan

import "github.com/rdcc/rdcc/runtime"

// Reuse merges buffers, as a register allocator coalesces a move. A loop may store a
// result over a temporary that it is the last to read, and a product may go straight
// to where its epilogue stores. Either way one buffer fewer passes through the cache.
// Each store takes the first load that suits it.
func (d *Draft) Reuse() {
	lives := d.lifetimes()
	merged := map[int]int{}
	// Going backwards, the buffer that a store writes already has its final name.
	for i := len(d.Steps) - 1; i >= 0; i-- {
		accesses := d.accesses(d.Steps[i])
		for _, store := range accesses {
			isBorn := store.writes && store.elementwise && lives[store.Buffer].first == i
			if !isBorn || d.isInput(store.Buffer) {
				continue
			}
			final, ok := merged[store.Buffer]
			if !ok {
				final = store.Buffer
			}
			for _, load := range accesses {
				_, isTaken := merged[load.Buffer]
				if !isTaken && lives[load.Buffer].last == i && d.canOverwrite(d.Steps[i], accesses, load, store) {
					merged[load.Buffer] = final
					break
				}
			}
		}
	}
	d.rename(merged)
	d.dropIdleCopies()
}

// canOverwrite reports whether an elementwise store of a step could go to the buffer of
// another of its accesses, if no later step needed that.
func (d *Draft) canOverwrite(step runtime.Step, accesses []access, load, store access) bool {
	old := d.Buffers[load.Buffer]
	if load.writes || !load.elementwise || old.Storage != runtime.Temporary || old.DType != d.Buffers[store.Buffer].DType {
		return false
	}
	// An epilogue runs on a block of its product only once that is finished.
	_, results := step.Operands()
	isOwnProduct := len(results) == 1 && results[0].Buffer == load.Buffer
	return isOwnProduct || onlyElementwise(accesses, load.Buffer, store.Buffer)
}

// isInput relies on the inputs' buffers coming first.
func (d *Draft) isInput(buffer int) bool { return buffer < len(d.Inputs) }
