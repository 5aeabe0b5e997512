package ir

import "slices"

// Loop is a fused computation over a Rows × Cols grid. It runs a tile at a
// time, so that only its loads and stores touch main memory.
//
// A store may write exactly the elements that a load reads, through an equal
// view: the load sees the old values.
type Loop struct {
	Rows, Cols int
	Nodes      []Node // arguments come before their uses
	Stores     []Store
}

// MaxSpreadCols is the longest row in a [Loop] that uses [Spread], because such
// a loop keeps whole rows in cache. Other loops have no limit.
const MaxSpreadCols = 4096

// Extent says how many values a [Node] has.
type Extent uint8

// The extents.
const (
	PerElement Extent = iota // Rows·Cols values
	PerRow                   // Rows values
	PerColumn                // Cols values; only a reduction, and only to be stored
)

// Node is one value of a [Loop]. Its arguments have its own extent, except
// those of [Spread] and of reductions.
type Node struct {
	Op     Op
	DType  DType
	Extent Extent
	Args   []int   // indices into Loop.Nodes
	View   View    // for Load and Index
	Float  float64 // for a Const of type F32 or F64
	Int    int64   // for any other Const
	// Message, if not empty, is the text of the error with which an InRange stops the run.
	Message string
}

// Store writes a node's values through a view of the same size and element type.
type Store struct {
	Node int
	View View
}

// Operands implements [Step].
func (*Loop) Operands() (reads, writes []*View) { return nil, nil }

// Fused implements [Step].
func (l *Loop) Fused() *Loop { return l }

// Name implements [Step].
func (*Loop) Name() string { return "loop" }

func (*Loop) isStep() {}

// Size is the number of values that a loop has at an extent.
func Size(l *Loop, e Extent) int {
	return [...]int{PerElement: l.Rows * l.Cols, PerRow: l.Rows, PerColumn: l.Cols}[e]
}

// Has reports whether a loop has a node of the given extent.
func Has(l *Loop, e Extent) bool {
	return slices.ContainsFunc(l.Nodes, func(n Node) bool { return n.Extent == e })
}

// Kernels names the vector kernels that a loop's nodes may call.
func (l *Loop) Kernels() []string {
	var names []string
	for _, n := range l.Nodes {
		names = append(names, KernelOp(n))
		if IsKnown(n.Op) && Reduces(n.Op) {
			names = append(names, Fold(n.Op).String())
		}
	}
	return names
}

// KernelOp names the kernel that computes a node. Kernels are told apart by the
// type of their last argument, so a result of another type is part of the name.
func KernelOp(n Node) string {
	switch n.Op {
	case Cast, Index: // an index is counted as I64, and then cast
		return "to_" + n.DType.String()
	case Random:
		return "random_" + n.DType.String()
	}
	return n.Op.String()
}
