package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// concat avoids copying the parts. One that is in memory anyway becomes an alias of
// its place in the whole, if that is contiguous. The loop that computes any other
// stores it straight there. Those loops stay open until something reads the whole.
func (f *fuser) concat(parts []value, axis int, t rdc.Type) value {
	if t.Size() == 0 {
		return zeros(t)
	}
	joined := f.inBuffer(t, runtime.Temporary)
	start := 0
	for _, part := range parts {
		length := part.typ.Shape[axis]
		if length == 0 {
			continue
		}
		f.place(joined, part, sliced(joined.memory(), axis, start, 1, length))
		start += length
	}
	return joined
}

// place puts a part into a place within a whole.
func (f *fuser) place(whole, part value, at runtime.View) {
	if f.canAlias(part) && isContiguous(at) {
		f.aliases[part.cell.buffer] = at
	} else {
		part = f.storeAt(part, at)
	}
	whole.cell.writers = append(whole.cell.writers, part.cell.group)
	whole.cell.writers = append(whole.cell.writers, part.cell.writers...)
}

// storeAt has the loop that computes v, or else one that copies it, store it in a place
// too. It returns the value in that loop.
func (f *fuser) storeAt(v value, place runtime.View) value {
	if !v.isWhole() || v.cell.node == nil {
		v = f.copy(v)
	}
	v.cell.node.places = append(v.cell.node.places, place)
	return v
}

// canAlias reports whether v is all of a temporary buffer that is still free to move.
func (f *fuser) canAlias(v value) bool {
	buffer := v.cell.buffer
	_, moved := f.aliases[buffer]
	return buffer >= 0 && !moved && f.Buffers[buffer].Storage == runtime.Temporary && v.isWhole()
}

// resolveAliases points every view of an alias into the buffer that holds it.
func (f *fuser) resolveAliases() {
	// A whole is made after its parts, so going backwards finds it resolved already.
	for b := range slices.Backward(f.Buffers) {
		if place, ok := f.aliases[b]; ok {
			f.resolve(&place)
			f.aliases[b] = place
		}
	}
	for _, step := range f.Steps {
		reads, writes := runtime.Operands(step)
		for _, v := range append(reads, writes...) {
			f.resolve(v)
		}
	}
}

func (f *fuser) resolve(v *runtime.View) {
	if place, ok := f.aliases[v.Buffer]; ok {
		v.Buffer = place.Buffer
		v.Offset += place.Offset
	}
}

// closeWriters closes the groups that store the parts of a cell.
func (f *fuser) closeWriters(c *cell) {
	for _, g := range c.writers {
		f.close(g)
	}
	c.writers = nil
}
