package fuse

import (
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// concat has the loop that computes each part store it straight into the whole.
// Those loops stay open until something reads the whole.
func (f *fuser) concat(parts []value, axis int, t rdc.Type) value {
	if t.Size() == 0 {
		return whole(t, &cell{formula: &runtime.Node{Op: runtime.Const}})
	}
	v := f.inBuffer(t, runtime.Temporary)
	place := plan.Whole(v.cell.buffer, t.Shape...)
	for _, part := range parts {
		if part.typ.Size() == 0 {
			continue
		}
		place.Shape = part.typ.Shape
		if !f.house(part, place) {
			if !part.isWhole() || part.cell.node == nil {
				part = f.copy(part)
			}
			part.cell.node.places = append(part.cell.node.places, place)
		}
		v.cell.parts = append(append(v.cell.parts, part.cell.group), part.cell.parts...)
		place.Offset += part.typ.Shape[axis] * place.Strides[axis]
	}
	return v
}

// house moves a part that is in memory anyway to its place, if that is contiguous.
func (f *fuser) house(part value, place runtime.View) bool {
	b, start := part.cell.buffer, place
	start.Offset = 0
	if _, housed := f.homes[b]; housed || b < 0 || f.Buffers[b].Storage != runtime.Temporary || !part.isWhole() || !plan.Covers(start, part.cell.size) {
		return false
	}
	f.homes[b] = place
	return true
}

// moveHoused points every view of a housed buffer into the buffer that holds it.
func (f *fuser) moveHoused() {
	// A home is made after what it houses, so going backwards finds it settled.
	for b := len(f.Buffers) - 1; b >= 0; b-- {
		if home, ok := f.homes[b]; ok {
			f.move(&home)
			f.homes[b] = home
		}
	}
	for _, step := range f.Steps {
		reads, writes := runtime.Operands(step)
		for _, v := range append(reads, writes...) {
			f.move(v)
		}
	}
}

func (f *fuser) move(v *runtime.View) {
	if home, ok := f.homes[v.Buffer]; ok {
		v.Buffer, v.Offset = home.Buffer, home.Offset+v.Offset
	}
}

// settle closes the groups that write the pieces of a cell.
func (f *fuser) settle(c *cell) {
	for _, g := range c.parts {
		f.close(g)
	}
	c.parts = nil
}
