package link

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/check"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Executable is a program's planned steps, and the memory that they need.
//
// Constants lie in one block, which all machines share. Each machine has a block
// of its own, whose parts start on cache lines:
//
//	temporaries | partial results | packed operands | scratch | each worker's registers
//
// The code plans the first part. Steps run one at a time, so they all use the
// same partial results, scratch and registers.
type Executable struct {
	Set     isa.Set
	Steps   []exec.Step
	Sources []int // the step of the code that each comes from
	// Buffers are the code's buffers and then the linker's own. The offset of a
	// constant is into a block of ConstantBytes.
	Buffers       []ir.Buffer
	ConstantBytes int
	preparation

	needs      exec.Needs
	threads    int
	arenaBytes int
}

func (k *linker) finish() (*Executable, error) {
	e := &Executable{Set: k.set, Steps: k.steps, Sources: k.sources, threads: k.threads, needs: needsOf(k.steps), preparation: k.preparation}
	partials := ints.RoundUp(k.ArenaBytes, ir.Alignment)
	packed := partials + k.loops.PartialBytes()
	e.arenaBytes = packed + k.packedBytes
	e.Buffers = append(slices.Clone(k.Buffers),
		ir.Buffer{Storage: ir.Constant, Data: k.loops.Scalars()},
		ir.Buffer{Storage: ir.Temporary, Offset: partials, Len: k.loops.PartialBytes()},
		ir.Buffer{Storage: ir.Temporary, Offset: packed, Len: k.packedBytes},
		ir.Buffer{Storage: ir.External, Len: e.PreparedBytes})
	for i, b := range e.Buffers {
		if b.Storage == ir.Constant {
			e.Buffers[i].Offset = e.ConstantBytes
			e.ConstantBytes += ints.RoundUp(len(b.Data), ir.Alignment)
		}
	}
	if bytes := max(e.WorkingBytes(), e.ConstantBytes); bytes > check.MaxArenaBytes {
		return nil, fmt.Errorf("link: the program needs %d bytes of working memory, and the limit is %d", bytes, check.MaxArenaBytes)
	}
	return e, nil
}

// WorkingBytes is the size of the block that one machine needs.
func (e *Executable) WorkingBytes() int { return e.arenaBytes + e.needs.Bytes(e.threads) }

// NewMachine prepares the steps to run in a block of WorkingBytes.
func (e *Executable) NewMachine(buffers []unsafe.Pointer, block []byte) *exec.Machine {
	PreferHugePages(block)
	return exec.NewMachine(e.Steps, e.needs, buffers, pool.New(e.threads), block[e.arenaBytes:])
}
