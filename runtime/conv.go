package runtime

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/window"
)

// ConvPart names one of a convolution's three tensors.
type ConvPart uint8

// The parts.
const (
	ConvOutput ConvPart = iota // Y
	ConvInput                  // X
	ConvFilter                 // W
)

// Conv computes one of X [batch, space..., c], W [Window.Size..., c/Groups, o]
// and Y [batch, windows..., o] from the other two. Y is the convolution of X
// with W, and the others are its transposes. All three are contiguous floats.
type Conv struct {
	Solve   ConvPart
	X, W, Y View
	Window  Window
	Groups  int
	// Epilogue is as for [MatMul], on a grid with a column for each channel.
	Epilogue *Loop
}

// AllowsEpilogue reports whether the result is made a row of its grid at a time.
func (s *Conv) AllowsEpilogue() bool {
	strided := slices.ContainsFunc(s.Window.Stride, func(n int) bool { return n != 1 })
	return s.Solve == ConvOutput || s.Solve == ConvInput && !strided
}

// Operands implements [Step].
func (s *Conv) Operands() (reads, writes []*View) {
	switch s.Solve {
	case ConvOutput:
		return views(&s.X, &s.W), views(&s.Y)
	case ConvInput:
		return views(&s.Y, &s.W), views(&s.X)
	}
	return views(&s.X, &s.Y), views(&s.W)
}

// Fused implements [Step].
func (s *Conv) Fused() *Loop { return s.Epilogue }

// Name implements [Step].
func (s *Conv) Name() string {
	return [...]string{"conv", "conv_input", "conv_filter"}[min(s.Solve, ConvFilter)]
}

func (s *Conv) link(k *linker) error {
	t := k.typeOf(s.X)
	if err := k.contiguous(s, func(*View) DType { return t }); err != nil {
		return err
	}
	geometry, err := s.Window.geometry(s.X, s.Y)
	if err != nil {
		return err
	}
	reads, writes := s.Operands()
	in, out, result := s.X.channels(), s.Y.channels(), *writes[0]
	switch {
	case !t.isFloat() || s.Solve > ConvFilter:
		return fmt.Errorf("%s is not defined on %v", s.Name(), t)
	case s.Groups < 1 || in%s.Groups != 0 || out%s.Groups != 0 || !slices.Equal(s.W.Shape, slices.Concat(s.Window.Size, []int{in / s.Groups, out})):
		return fmt.Errorf("a filter of %v does not take %d channels to %d in %d groups", s.W.Shape, in, out, s.Groups)
	case s.Epilogue != nil && !s.AllowsEpilogue():
		return errors.New("it cannot have an epilogue")
	}
	if err := k.epilogue(s.Epilogue, result); err != nil || count(result.Shape...) == 0 {
		return err
	}
	problem := window.Conv{Geometry: geometry, In: in, Out: out, Groups: s.Groups, Float64: t == F64}
	plan, err := [...]func(window.Conv, window.Target) (window.Plan, error){window.Output, window.Input, window.Filter}[s.Solve](
		problem, window.Target{Set: k.set, Threads: k.threads})
	k.steps = append(k.steps, &exec.Sliding{
		Plan: plan, Operands: [3]exec.Address{k.address(*reads[0]), k.address(*reads[1]), k.address(result)},
		Epilogue: k.planEpilogue(s.Epilogue),
	})
	return err
}
