package plan

import "github.com/rdcc/rdcc/runtime"

// UpdateInPlace has each update written straight into its input if the old
// value is no longer needed by then, and otherwise copied there at the end.
func (d *Draft) UpdateInPlace() {
	lives := d.lifetimes()
	direct, copied := map[int]int{}, map[int]int{}
	for _, u := range d.Updates {
		written, lastRead := lives[u.New].first, lives[u.Old].last
		if lastRead < written || lastRead == written && inStep(d.accesses(d.Steps[written]), u.Old, u.New) {
			direct[u.New] = u.Old
			continue
		}
		b := d.Buffers[u.New]
		d.Steps = append(d.Steps, &runtime.Loop{
			Rows: 1, Cols: b.Len,
			Nodes:  []runtime.Node{{Op: runtime.Load, DType: b.DType, View: Whole(u.New, b.Len)}},
			Stores: []runtime.Store{{View: Whole(u.Old, b.Len)}},
		})
		copied[u.New] = u.Old
	}
	d.rename(direct)
	for i, p := range d.Outputs {
		if old, ok := copied[p.Buffer]; ok {
			d.Outputs[i].Buffer = old
		}
	}
	d.Updates = nil
	d.flatten()
}

// inStep reports whether every access to either buffer is in step.
func inStep(accesses []access, a, b int) bool {
	for _, x := range accesses {
		if (x.Buffer == a || x.Buffer == b) && !x.inStep {
			return false
		}
	}
	return true
}

// flatten spells all in-step views of a buffer alike, which is how the runtime
// knows that a store replaces a load.
func (d *Draft) flatten() {
	for _, step := range d.Steps {
		accesses := d.accesses(step)
		for _, a := range accesses {
			if a.inStep {
				*a.View = Whole(a.Buffer, d.Buffers[a.Buffer].Len)
			}
		}
	}
}

// Reuse lets a loop store a result over a temporary that it is the last to
// read, and a product go straight to where its epilogue stores. Either way one
// buffer fewer passes through the cache.
func (d *Draft) Reuse() {
	lives := d.lifetimes()
	to := map[int]int{}
	final := func(b int) int {
		if t, ok := to[b]; ok {
			return t
		}
		return b
	}
	// Going backwards, a buffer's successor already has its final name.
	for i := len(d.Steps) - 1; i >= 0; i-- {
		accesses := d.accesses(d.Steps[i])
		var product *runtime.View
		if _, writes := d.Steps[i].Operands(); len(writes) == 1 {
			product = writes[0]
		}
		used := map[int]bool{}
		for _, store := range accesses {
			if !store.writes || !store.inStep || lives[store.Buffer].first != i || d.isInput(store.Buffer) {
				continue
			}
			for _, load := range accesses {
				b := d.Buffers[load.Buffer]
				dies := b.Storage == runtime.Temporary && lives[load.Buffer].last == i && !used[load.Buffer]
				if load.writes || !load.inStep || !dies || b.DType != d.Buffers[store.Buffer].DType {
					continue
				}
				if product != nil && product.Buffer == load.Buffer || inStep(accesses, load.Buffer, store.Buffer) {
					to[load.Buffer], used[load.Buffer] = final(store.Buffer), true
					break
				}
			}
		}
	}
	d.rename(to)
}

// isInput relies on the inputs' buffers coming first.
func (d *Draft) isInput(buffer int) bool { return buffer < len(d.Inputs) }
