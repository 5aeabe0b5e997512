package graphtest

import (
	"unsafe"

	"github.com/rdcc/rdcc/graph"
)

// Views returns a view of each table of d that is not empty, apart from the offsets.
func Views(d *graph.Diagram) [][]int32 {
	g := d.Multigraph()
	var views [][]int32
	for _, view := range [][]int32{d.Source(), d.Target(), g.WireLabels, g.OperationLabels, g.Inputs.Wire, g.Outputs.Wire} {
		if len(view) > 0 {
			views = append(views, view)
		}
	}
	return views
}

// LiesIn reports whether values, of which there must be some, are part of a block of memory.
func LiesIn[Element any](values []Element, block []byte) bool {
	offset := uintptr(unsafe.Pointer(&values[0])) - uintptr(unsafe.Pointer(unsafe.SliceData(block)))
	size := uintptr(len(values)) * unsafe.Sizeof(values[0])
	return offset < uintptr(len(block)) && offset+size <= uintptr(len(block))
}
