package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/window"
)

func (k *linker) conv(s *ir.Conv) {
	reads, writes := s.Operands()
	result := *writes[0]
	if isEmpty(result) {
		return
	}
	problem := window.Conv{
		Geometry: geometry(s.Window, s.X, s.Y),
		In:       ir.Channels(s.X), Out: ir.Channels(s.Y), Groups: s.Groups, Float64: k.typeOf(s.X) == ir.F64,
	}
	target := window.Target{Set: k.set, Threads: k.threads}
	step := &exec.Sliding{
		Operands: []exec.Address{k.address(*reads[0]), k.address(*reads[1]), k.address(result)},
		Epilogue: k.loops.Epilogue(s.Epilogue),
	}
	problem.FixedFilter = k.isFixed(s.W)
	switch s.Solve {
	case ir.ConvOutput:
		k.useFilter(step, s.W, window.Output(problem, target))
	case ir.ConvInput:
		k.useFilter(step, s.W, window.Input(problem, target))
	case ir.ConvFilter:
		step.Plan = window.Filter(problem, target)
	}
	k.steps = append(k.steps, step)
}

// useFilter gives a step its plan. A fixed filter is packed once, and any other at each run.
func (k *linker) useFilter(step *exec.Sliding, filter ir.View, f window.Filtering) {
	if !k.isFixed(filter) || isEmpty(filter) {
		step.Plan = f.PackingEachRun()
		return
	}
	packed := k.prepareOnce(filter, f.PackedBytes, func(to exec.Address) exec.Step {
		// The packer has no source and no result, for which any address will do.
		return &exec.Sliding{Plan: f.Packer, Operands: []exec.Address{to, k.address(filter), to, to}}
	})
	step.Plan = f.Plan
	step.Operands = append(step.Operands, packed)
}

func (k *linker) pool(s *ir.Pool) {
	if _, writes := s.Operands(); isEmpty(*writes[0]) {
		return
	}
	problem := window.Pool{
		Geometry: geometry(s.Window, s.Image, s.Windows),
		Channels: ir.Channels(s.Image), Mode: window.Mode(s.Mode), Transposed: s.Transposed, Float64: k.typeOf(s.Image) == ir.F64,
	}
	positions := s.Positions
	if s.Mode == ir.PoolSum {
		positions = s.Windows // a sum has none, and any address will do
	}
	k.steps = append(k.steps, &exec.Sliding{
		Plan:     window.Pooling(problem, window.Target{Set: k.set, Threads: k.threads}),
		Operands: []exec.Address{k.address(s.Image), k.address(s.Windows), k.address(positions)},
	})
}

// geometry gives every window the same number of axes, by putting axes of length 1 first.
func geometry(w ir.Window, image, windows ir.View) window.Geometry {
	g := window.Geometry{Batch: image.Shape[0]}
	for i := range g.Axes {
		g.Axes[i] = window.Axis{Image: 1, Windows: 1, Size: 1, Stride: 1, Dilation: 1}
	}
	first := window.Axes - len(w.Size)
	for i := range w.Size {
		g.Axes[first+i] = window.Axis{
			Image: image.Shape[1+i], Windows: windows.Shape[1+i],
			Size: w.Size[i], Stride: w.Stride[i], Dilation: w.Dilation[i], Padding: w.Padding[i],
		}
	}
	return g
}
