package runtime

import (
	"errors"

	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// epilogue checks a loop, if there is one, that runs on a result with at least one axis.
func (c *checker) epilogue(l *Loop, out View) error {
	last := len(out.Shape) - 1
	switch {
	case l == nil:
		return nil
	case !out.isContiguous() || l.Rows != count(out.Shape[:last]...) || l.Cols != out.Shape[last]:
		return errors.New("an epilogue's grid must be the contiguous result")
	case l.has(PerRow) || l.has(PerColumn):
		return errors.New("an epilogue's nodes must all be per element")
	}
	return c.loop(l)
}

// planEpilogue returns nil if there is nothing to do.
func (k *linker) planEpilogue(l *Loop) *exec.Loop {
	if l == nil {
		return nil
	}
	if l = l.nonEmpty(); len(l.Nodes) == 0 {
		return nil
	}
	return k.compile(l, k.tiling(l, stripCols))
}
