package ir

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

func (*Pool) isStep() {}
