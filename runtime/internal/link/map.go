package link

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// mapStep links each body as a program for one thread.
func (k *linker) mapStep(s *ir.Map) error {
	step := &exec.Map{Count: s.Count, Workers: k.threads}
	for _, v := range slices.Concat(s.In, s.Out) {
		step.Windows = append(step.Windows, k.windowsOf(v))
	}
	for _, b := range s.Bodies {
		body, err := k.linkBody(&b.Code)
		if err != nil {
			return err
		}
		if b.Fallback != nil {
			body.Fallback, err = k.linkBody(b.Fallback)
			if err != nil {
				return err
			}
		}
		step.Bodies = append(step.Bodies, body)
	}
	k.steps = append(k.steps, step)
	return nil
}

// windowsOf says where each matrix of a view begins.
func (k *linker) windowsOf(v ir.View) exec.Windows {
	w := exec.Windows{Address: k.address(v)}
	for axis, length := range v.Shape[:len(v.Shape)-2] {
		w.Batch = append(w.Batch, dims.Axis{Len: length, Stride: strideOf(v, axis) * k.typeOf(v).Size()})
	}
	return w
}

func (k *linker) linkBody(code *ir.Code) (*exec.Body, error) {
	inner := newLinker(code, k.set, 1, nil)
	inner.sums = findAccumulations(code)
	// There is no search for streams to prefetch, since a body's data is in cache.
	if err := inner.planSteps(); err != nil {
		return nil, err
	}
	return inner.finishBody()
}

// finishBody is [linker.finish] for the program that a step holds.
func (k *linker) finishBody() (*exec.Body, error) {
	e, err := k.finish()
	if err != nil {
		return nil, err
	}
	body := &exec.Body{Steps: e.Steps, Needs: e.needs, ArenaBytes: e.arenaBytes, Buffers: make([]exec.BodyBuffer, len(e.Buffers))}
	for i, b := range e.Buffers {
		switch {
		case b.Storage == ir.Constant:
			body.Buffers[i].Data = slices.Clone(b.Data)
		case b.Storage == ir.Temporary && b.Len > 0:
			body.Buffers[i].Offset = b.Offset
		}
	}
	for _, p := range slices.Concat(k.Inputs, k.Outputs) {
		body.Ports = append(body.Ports, p.Buffer)
	}
	return body, nil
}
