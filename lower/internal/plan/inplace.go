package plan

import (
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// UpdateInPlace puts the new value of each input where the old one was. It compares
// their live ranges. If the old value is dead by the time that the new one is first
// written, or dies element by element in that very loop, the two become one buffer.
// Otherwise a loop at the end of the program copies the new value over the old.
//
// A value that is changed a slice at a time passes through a chain of copies, each of
// which is then written in part. As much of that chain as possible joins the one buffer.
func (d *Draft) UpdateInPlace() {
	lives := d.lifetimes()
	merged, copied := map[int]int{}, map[int]int{}
	isResult := map[int]bool{}
	for _, u := range d.Updates {
		isResult[u.New] = true
	}
	for _, u := range d.Updates {
		for buffer := u.New; d.canReplace(lives, u.Old, buffer); {
			merged[buffer] = u.Old
			born := lives[buffer].first
			source, isCopy := d.copiedTemporary(d.Steps[born])
			if !isCopy || lives[source].last != born || isResult[source] {
				break
			}
			buffer = source
		}
		if _, isMerged := merged[u.New]; isMerged {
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

// canReplace reports whether a buffer is dead by the time that another is first written.
func (d *Draft) canReplace(lives []lifetime, old, next int) bool {
	firstWrite, lastRead := lives[next].first, lives[old].last
	diesThere := lastRead == firstWrite && onlyElementwise(d.accesses(d.Steps[firstWrite]), old, next)
	return lastRead < firstWrite || diesThere
}

// copiedTemporary returns the temporary buffer of which a step makes a whole copy.
func (d *Draft) copiedTemporary(step runtime.Step) (buffer int, ok bool) {
	from, to, isCopy := AsCopy(step)
	if !isCopy {
		return 0, false
	}
	source := d.Buffers[from.Buffer]
	isWhole := Covers(from, source.Len) && Covers(to, d.Buffers[to.Buffer].Len)
	return from.Buffer, isWhole && source.Storage == runtime.Temporary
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

// dropIdleCopies removes the stores that copy a buffer to itself, which is what a copy
// becomes when its two buffers are merged, and the loops that did nothing else.
func (d *Draft) dropIdleCopies() {
	d.Steps = slices.DeleteFunc(d.Steps, func(step runtime.Step) bool {
		l, isLoop := step.(*runtime.Loop)
		if !isLoop {
			return false
		}
		l.Stores = slices.DeleteFunc(l.Stores, func(s runtime.Store) bool {
			from, length := l.Nodes[s.Node], d.Buffers[s.View.Buffer].Len
			return from.Op == runtime.Load && from.View.Buffer == s.View.Buffer && Covers(from.View, length) && Covers(s.View, length)
		})
		computes := func(n runtime.Node) bool { return n.Op != runtime.Load }
		return len(l.Stores) == 0 && !slices.ContainsFunc(l.Nodes, computes)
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
