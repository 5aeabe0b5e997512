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
		if !part.isWhole() || part.cell.node == nil {
			part = f.copy(part)
		}
		place.Shape = part.typ.Shape
		part.cell.node.places = append(part.cell.node.places, place)
		v.cell.parts = append(v.cell.parts, part.cell.group)
		place.Offset += part.typ.Shape[axis] * place.Strides[axis]
	}
	return v
}

// settle closes the groups that write the pieces of a cell.
func (f *fuser) settle(c *cell) {
	for _, g := range c.parts {
		f.close(g)
	}
	c.parts = nil
}
