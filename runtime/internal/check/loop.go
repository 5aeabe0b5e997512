package check

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

func (c *checker) loop(l *ir.Loop) error {
	if dims.Count(l.Rows, l.Cols) < 0 || max(l.Rows, l.Cols) > dims.MaxElements {
		return fmt.Errorf("a grid of %d × %d is negative or too large", l.Rows, l.Cols)
	}
	for i, n := range l.Nodes {
		if err := c.node(l, i); err != nil {
			return fmt.Errorf("node %d (%v): %w", i, n.Op, err)
		}
	}
	for i, s := range l.Stores {
		if s.Node < 0 || s.Node >= len(l.Nodes) {
			return fmt.Errorf("store %d: there is no node %d", i, s.Node)
		}
		n := l.Nodes[s.Node]
		if err := c.write(s.View, n.DType, ir.Size(l, n.Extent)); err != nil {
			return fmt.Errorf("store %d: %w", i, err)
		}
	}
	return nil
}

func (c *checker) node(l *ir.Loop, i int) error {
	n := l.Nodes[i]
	if !ir.IsKnown(n.Op) || n.DType > ir.Bool || n.Extent > ir.PerColumn {
		return errors.New("unknown operation, type or extent")
	}
	if len(n.Args) != ir.Arity(n.Op) {
		return fmt.Errorf("it takes %d arguments, not %d", ir.Arity(n.Op), len(n.Args))
	}
	for _, a := range n.Args {
		if a < 0 || a >= i {
			return fmt.Errorf("argument %d is not an earlier node", a)
		}
	}
	if err := extents(l, n); err != nil {
		return err
	}
	switch n.Op {
	case ir.Load:
		return c.read(n.View, n.DType, ir.Size(l, n.Extent))
	case ir.Index:
		return ir.Within(n.View, ir.Size(l, n.Extent), -dims.MaxElements, dims.MaxElements)
	case ir.Const:
		return nil
	}
	return types(l, n)
}

func extents(l *ir.Loop, n ir.Node) error {
	want := n.Extent
	switch {
	case ir.Reduces(n.Op) && n.Extent == ir.PerElement:
		return errors.New("a reduction is per row or per column")
	case ir.Reduces(n.Op):
		want = ir.PerElement
	case n.Extent == ir.PerColumn:
		return errors.New("only a reduction can be per column")
	case n.Op == ir.Spread && n.Extent != ir.PerElement:
		return errors.New("its result must be per element")
	case n.Op == ir.Spread && l.Cols > ir.MaxSpreadCols:
		return fmt.Errorf("rows of %d are longer than %d", l.Cols, ir.MaxSpreadCols)
	case n.Op == ir.Spread:
		want = ir.PerRow
	}
	for _, a := range n.Args {
		if l.Nodes[a].Extent != want {
			return fmt.Errorf("argument %d is %v, not %v", a, l.Nodes[a].Extent, want)
		}
	}
	return nil
}

func types(l *ir.Loop, n ir.Node) error {
	operand := l.Nodes[n.Args[len(n.Args)-1]].DType
	result := operand
	defined := kernel.Find("", kernel.Name{Op: ir.KernelOp(n), Type: kernel.Type(operand)}, &kernel.Layout{}) != nil
	switch n.Op {
	case ir.Cast, ir.Random:
		result = n.DType
	case ir.Equal, ir.Less, ir.LessEqual:
		result = ir.Bool
	case ir.InRange:
		defined = ir.IsInteger(operand)
	case ir.Spread:
		defined = true
	}
	if !defined {
		return fmt.Errorf("it is not defined on %v", operand)
	}
	if n.DType != result {
		return fmt.Errorf("its result is %v, not %v", result, n.DType)
	}
	for k, a := range n.Args {
		want := operand
		if n.Op == ir.Select && k == 0 {
			want = ir.Bool
		}
		if l.Nodes[a].DType != want {
			return fmt.Errorf("argument %d is %v, not %v", a, l.Nodes[a].DType, want)
		}
	}
	return nil
}

// epilogue checks a loop, if there is one, that runs on a result with at least one axis.
func (c *checker) epilogue(l *ir.Loop, out ir.View) error {
	last := len(out.Shape) - 1
	switch {
	case l == nil:
		return nil
	case !ir.IsContiguous(out) || l.Rows != dims.Count(out.Shape[:last]...) || l.Cols != out.Shape[last]:
		return errors.New("an epilogue's grid must be the contiguous result")
	case ir.Has(l, ir.PerRow) || ir.Has(l, ir.PerColumn):
		return errors.New("an epilogue's nodes must all be per element")
	}
	return c.loop(l)
}
