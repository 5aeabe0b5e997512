package link

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// A kernel may want an operand in a form of its own, such as packed panels. If the
// operand stays the same from run to run, the step that makes that form goes on a
// separate list, which runs once, into memory that all machines share.

// Prepared asks for such a list.
type Prepared struct {
	// Inputs is how many of the code's last inputs stay the same. Constants do too.
	Inputs int
}

// preparation is the steps that run once, and their memory.
type preparation struct {
	// PreparedBuffer is the buffer that they fill, which has PreparedBytes.
	PreparedBuffer, PreparedBytes int
	// PreparedFrom marks the buffers that they read.
	PreparedFrom map[int]bool

	preparing []exec.Step
}

// fixedBuffers marks the buffers that stay the same. Without a request there are none.
func fixedBuffers(code *ir.Code, request *Prepared) []bool {
	fixed := make([]bool, len(code.Buffers))
	if request == nil {
		return fixed
	}
	for b, buffer := range code.Buffers {
		fixed[b] = buffer.Storage == ir.Constant
	}
	for _, p := range code.Inputs[len(code.Inputs)-request.Inputs:] {
		fixed[p.Buffer] = true
	}
	return fixed
}

// isFixed reports whether an operand may be given to [linker.prepareOnce].
func (k *linker) isFixed(v ir.View) bool { return k.fixed[v.Buffer] }

// prepareOnce adds a step that makes so many bytes from a fixed operand, and returns where they are.
func (k *linker) prepareOnce(from ir.View, bytes int, step func(to exec.Address) exec.Step) exec.Address {
	p := &k.preparation
	to := exec.Address{Buffer: p.PreparedBuffer, Bytes: p.PreparedBytes}
	p.PreparedBytes += ints.RoundUp(bytes, ir.Alignment)
	p.PreparedFrom[from.Buffer] = true
	p.preparing = append(p.preparing, step(to))
	return to
}

// PreparationBytes is the size of the block that [Executable.NewPreparation] needs.
func (e *Executable) PreparationBytes() int { return needsOf(e.preparing).Bytes(e.threads) }

// NewPreparation returns a machine that fills the prepared buffer. It touches no temporary.
func (e *Executable) NewPreparation(buffers []unsafe.Pointer, block []byte) *exec.Machine {
	return exec.NewMachine(e.preparing, needsOf(e.preparing), buffers, pool.New(e.threads), block)
}

func needsOf(steps []exec.Step) (needs exec.Needs) {
	for _, s := range steps {
		needs = needs.Union(s.Needs())
	}
	return needs
}
