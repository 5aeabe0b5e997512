package runtime

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// size is the number of values at an extent.
func (l *Loop) size(e Extent) int {
	return [...]int{PerElement: l.Rows * l.Cols, PerRow: l.Rows, PerColumn: l.Cols}[e]
}

func (c *checker) loop(l *Loop) error {
	if count(l.Rows, l.Cols) < 0 || max(l.Rows, l.Cols) > maxElements {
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
		if err := c.write(s.View, n.DType, l.size(n.Extent)); err != nil {
			return fmt.Errorf("store %d: %w", i, err)
		}
	}
	return nil
}

func (c *checker) node(l *Loop, i int) error {
	n := l.Nodes[i]
	if int(n.Op) >= len(ops) || n.DType > Bool || n.Extent > PerColumn {
		return errors.New("unknown operation, type or extent")
	}
	if len(n.Args) != ops[n.Op].arity {
		return fmt.Errorf("it takes %d arguments, not %d", ops[n.Op].arity, len(n.Args))
	}
	for _, a := range n.Args {
		if a < 0 || a >= i {
			return fmt.Errorf("argument %d is not an earlier node", a)
		}
	}
	if err := l.checkExtents(n); err != nil {
		return err
	}
	switch n.Op {
	case Load:
		return c.read(n.View, n.DType, l.size(n.Extent))
	case Index:
		return n.View.within(l.size(n.Extent), -maxElements, maxElements)
	case Const:
		return nil
	}
	return l.checkTypes(n)
}

func (l *Loop) checkExtents(n Node) error {
	want := n.Extent
	switch {
	case n.Op.reduces() && n.Extent == PerElement:
		return errors.New("a reduction is per row or per column")
	case n.Op.reduces():
		want = PerElement
	case n.Extent == PerColumn:
		return errors.New("only a reduction can be per column")
	case n.Op == Spread && n.Extent != PerElement:
		return errors.New("its result must be per element")
	case n.Op == Spread && l.Cols > MaxSpreadCols:
		return fmt.Errorf("rows of %d are longer than %d", l.Cols, MaxSpreadCols)
	case n.Op == Spread:
		want = PerRow
	}
	for _, a := range n.Args {
		if l.Nodes[a].Extent != want {
			return fmt.Errorf("argument %d is %v, not %v", a, l.Nodes[a].Extent, want)
		}
	}
	return nil
}

func (l *Loop) checkTypes(n Node) error {
	operand := l.Nodes[n.Args[len(n.Args)-1]].DType
	result, defined := operand, kernel.Find("", kernelName(n, operand), &kernel.Layout{}) != nil
	switch n.Op {
	case Cast, Random:
		result = n.DType
	case Equal, Less, LessEqual:
		result = Bool
	case InRange:
		defined = operand.isInteger()
	case Spread:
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
		if n.Op == Select && k == 0 {
			want = Bool
		}
		if l.Nodes[a].DType != want {
			return fmt.Errorf("argument %d is %v, not %v", a, l.Nodes[a].DType, want)
		}
	}
	return nil
}

// kernelName names the kernel for a node whose last argument has the given type.
func kernelName(n Node, operand DType) kernel.Name {
	if n.Op == Cast {
		return kernel.Name{Op: "to_" + n.DType.String(), Type: kernel.Type(operand)}
	}
	if n.Op == Random {
		return kernel.Name{Op: "random_" + n.DType.String(), Type: kernel.Type(operand)}
	}
	return kernel.Name{Op: n.Op.String(), Type: kernel.Type(operand)}
}
