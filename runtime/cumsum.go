package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// CumSum makes running totals: Out[o, j, i] = Σ In[o, 0…j, i]. Both views are
// contiguous. Floats are summed in float64.
type CumSum struct{ In, Out View }

// Operands implements [Step].
func (s *CumSum) Operands() (reads, writes []*View) { return views(&s.In), views(&s.Out) }

// Fused implements [Step].
func (*CumSum) Fused() *Loop { return nil }

// Name implements [Step].
func (*CumSum) Name() string { return "cumsum" }

func (s *CumSum) link(k *linker) error {
	t, shape := k.typeOf(s.Out), s.Out.Shape
	if err := cmp.Or(k.read(s.In, t, count(shape...)), k.write(s.Out, t, count(shape...))); err != nil {
		return err
	}
	switch {
	case t == Bool:
		return fmt.Errorf("cumsum is not defined on %v", t)
	case len(shape) != 3 || !slices.Equal(s.In.Shape, shape) || !s.In.isContiguous() || !s.Out.isContiguous():
		return errors.New("cumsum needs two contiguous views of one shape, with 3 axes")
	case count(shape...) > 0:
		k.steps = append(k.steps, &exec.CumSum{
			In: k.address(s.In), Out: k.address(s.Out), Type: kernel.Type(t), Outer: shape[0], Length: shape[1], Inner: shape[2],
		})
	}
	return nil
}
