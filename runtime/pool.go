package runtime

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/window"
)

// PoolMode says what a [Pool] makes of a window.
type PoolMode uint8

// The modes. A position counts a window's elements in row-major order.
const (
	PoolSum  PoolMode = iota
	PoolMax           // the first largest element or NaN, never padding; it writes Positions too
	PoolPick          // the element at Positions, or 0 if there is none
)

// Pool computes Windows [batch, windows..., c] from Image [batch, space..., c].
// Both are contiguous floats, and Positions is I32 in the shape of Windows.
type Pool struct {
	Mode PoolMode
	// Transposed computes Image from Windows, by the transpose of PoolSum or PoolPick.
	Transposed                bool
	Image, Windows, Positions View
	Window                    Window
}

// Operands implements [Step].
func (s *Pool) Operands() (reads, writes []*View) {
	reads, writes = views(&s.Image), views(&s.Windows)
	if s.Transposed {
		reads, writes = writes, reads
	}
	switch s.Mode {
	case PoolMax:
		writes = append(writes, &s.Positions)
	case PoolPick:
		reads = append(reads, &s.Positions)
	}
	return reads, writes
}

// Fused implements [Step].
func (*Pool) Fused() *Loop { return nil }

// Name implements [Step].
func (s *Pool) Name() string {
	mode := [...]string{"sum", "max", "pick"}[min(s.Mode, PoolPick)]
	if s.Transposed {
		return mode + "_unpool"
	}
	return mode + "_pool"
}

func (s *Pool) link(k *linker) error {
	t := k.typeOf(s.Image)
	err := k.contiguous(s, func(v *View) DType {
		if v == &s.Positions {
			return I32
		}
		return t
	})
	if err != nil {
		return err
	}
	geometry, err := s.Window.geometry(s.Image, s.Windows)
	switch {
	case err != nil:
		return err
	case !t.isFloat() || s.Mode > PoolPick || s.Mode == PoolMax && s.Transposed:
		return errors.New("there is no such pooling")
	case s.Image.channels() != s.Windows.channels() || s.Mode != PoolSum && !slices.Equal(s.Positions.Shape, s.Windows.Shape):
		return errors.New("the shapes of the image, the windows and the positions do not agree")
	}
	if _, writes := s.Operands(); count(writes[0].Shape...) == 0 {
		return nil
	}
	problem := window.Pool{Geometry: geometry, Channels: s.Image.channels(), Mode: window.Mode(s.Mode), Transposed: s.Transposed, Float64: t == F64}
	step := &exec.Sliding{Plan: window.Pooling(problem, window.Target{Set: k.set, Threads: k.threads}), Operands: [3]exec.Address{k.address(s.Image), k.address(s.Windows), k.address(s.Windows)}}
	if s.Mode != PoolSum {
		step.Operands[2] = k.address(s.Positions)
	}
	k.steps = append(k.steps, step)
	return nil
}
