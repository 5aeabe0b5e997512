package runtime

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// rows checks a Gather or a ScatterAdd, which writes out.
func (c *checker) rows(table, indices, list, out View) error {
	t, indexType := c.typeOf(out), c.typeOf(indices)
	for _, err := range []error{
		c.read(table, t, count(table.Shape...)), c.read(list, t, count(list.Shape...)),
		c.read(indices, indexType, count(indices.Shape...)), c.write(out, t, count(out.Shape...)),
	} {
		if err != nil {
			return err
		}
	}
	a, b := table.Shape, list.Shape
	switch {
	case !indexType.isInteger():
		return fmt.Errorf("the indices are %v, not integers", indexType)
	case !table.isContiguous() || !indices.isContiguous() || !list.isContiguous():
		return errors.New("a view is not contiguous")
	case len(a) != 3 || len(b) != 3 || a[0] != b[0] || a[2] != b[2] || b[1] != count(indices.Shape...):
		return fmt.Errorf("indices of shape %v do not pick %v from %v", indices.Shape, b, a)
	}
	return nil
}

func (s *Gather) link(k *linker) error {
	if err := k.rows(s.Table, s.Indices, s.Out, s.Out); err != nil {
		return err
	}
	step := k.pairRows(s.Table, s.Indices, s.Out)
	step.Kernel = k.kernel(named("copy", k.typeOf(s.Out)), &step.Layout)
	return nil
}

func (s *ScatterAdd) link(k *linker) error {
	if err := k.rows(s.Out, s.Indices, s.Updates, s.Out); err != nil {
		return err
	}
	step := k.pairRows(s.Out, s.Indices, s.Updates)
	step.Scatter, step.Layout[2].Col = true, step.Size
	if step.Kernel = k.kernel(named("add", k.typeOf(s.Out)), &step.Layout); step.Kernel == nil {
		return fmt.Errorf("scatter-add is not defined on %v", k.typeOf(s.Out))
	}
	return nil
}

// pairRows adds a step that still lacks its kernel.
func (k *linker) pairRows(table, indices, list View) *exec.Rows {
	step := &exec.Rows{
		Table: k.address(table), Indices: k.address(indices), List: k.address(list),
		Outer: table.Shape[0], Limit: table.Shape[1], Count: list.Shape[1], Inner: table.Shape[2],
		Size: k.typeOf(table).Size(), Wide: k.typeOf(indices) == I64,
	}
	step.Layout[0].Col, step.Layout[1].Col = step.Size, step.Size
	k.steps = append(k.steps, step)
	return step
}
