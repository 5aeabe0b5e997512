package plan

import (
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// UpdateInPlace puts the new value of each input where the old one was. It compares
// their live ranges. If the old value is dead by the time that the new one is first
// written, or dies element by element in that very loop, the two become one buffer.
// Otherwise a loop at the end of the program copies the new value over the old.
func (d *Draft) UpdateInPlace() {
	lives := d.lifetimes()
	merged, copied := map[int]int{}, map[int]int{}
	for _, u := range d.Updates {
		firstWrite, lastRead := lives[u.New].first, lives[u.Old].last
		diesEarlier := lastRead < firstWrite
		diesThere := lastRead == firstWrite && onlyElementwise(d.accesses(d.Steps[firstWrite]), u.Old, u.New)
		if diesEarlier || diesThere {
			merged[u.New] = u.Old
			continue
		}
		if d.swapsUpdates {
			d.Buffers[u.New].Storage = runtime.External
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
	d.rename(merged)
	d.renameOutputs(copied)
	d.Updates = nil
	d.normalizeViews()
	d.dropIdleCopies()
}

// onlyElementwise reports whether every access to either buffer is elementwise.
func onlyElementwise(accesses []access, a, b int) bool {
	for _, x := range accesses {
		if (x.Buffer == a || x.Buffer == b) && !x.elementwise {
			return false
		}
	}
	return true
}

// normalizeViews spells all elementwise views of a buffer alike, which is how the
// runtime knows that a store replaces a load.
func (d *Draft) normalizeViews() {
	for _, step := range d.Steps {
		for _, a := range d.accesses(step) {
			if a.elementwise {
				*a.View = Whole(a.Buffer, d.Buffers[a.Buffer].Len)
			}
		}
	}
}

// dropIdleCopies removes the loops that copy a buffer to itself, which is what a
// copy becomes when its two buffers are merged.
func (d *Draft) dropIdleCopies() {
	d.Steps = slices.DeleteFunc(d.Steps, func(step runtime.Step) bool {
		from, to, isCopy := AsCopy(step)
		if !isCopy || from.Buffer != to.Buffer {
			return false
		}
		length := d.Buffers[from.Buffer].Len
		return Covers(from, length) && Covers(to, length)
	})
}

// AsCopy returns the two views of a step that only copies from one to the other.
func AsCopy(step runtime.Step) (from, to runtime.View, ok bool) {
	l, isLoop := step.(*runtime.Loop)
	if !isLoop || len(l.Nodes) != 1 || len(l.Stores) != 1 || l.Nodes[0].Op != runtime.Load {
		return from, to, false
	}
	return l.Nodes[0].View, l.Stores[0].View, true
}
