package runtime

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// linked is a program's planned steps, and the memory that they need.
type linked struct {
	steps      []exec.Step
	needs      exec.Needs
	threads    int
	arenaBytes int
}

// finish also returns every buffer, the linker's own included. The offset of a
// constant is into a block of constantBytes.
func (k *linker) finish() (l linked, buffers []Buffer, constantBytes int, err error) {
	l = linked{steps: k.steps, threads: k.threads}
	for _, s := range k.steps {
		l.needs = l.needs.Union(s.Needs())
	}
	partials := roundUp(k.ArenaBytes, Alignment)
	packed := partials + k.mostPartialBytes
	l.arenaBytes = packed + k.packedBytes
	buffers = append(slices.Clone(k.Buffers),
		Buffer{Storage: Constant, Data: k.scalars},
		Buffer{Storage: Temporary, Offset: partials, Len: k.mostPartialBytes},
		Buffer{Storage: Temporary, Offset: packed, Len: k.packedBytes})
	for i, b := range buffers {
		if b.Storage == Constant {
			buffers[i].Offset, constantBytes = constantBytes, constantBytes+roundUp(len(b.Data), Alignment)
		}
	}
	if bytes := max(l.workingBytes(), constantBytes); bytes > maxArenaBytes {
		err = fmt.Errorf("link: the program needs %d bytes of working memory, and the limit is %d", bytes, maxArenaBytes)
	}
	return l, buffers, constantBytes, err
}

func (l *linked) workingBytes() int { return l.arenaBytes + l.needs.Bytes(l.threads) }

// machine prepares the steps to run in a block of workingBytes.
func (l *linked) machine(buffers []unsafe.Pointer, block []byte) *exec.Machine {
	preferHugePages(block)
	return exec.NewMachine(l.steps, l.needs, buffers, pool.New(l.threads), block[l.arenaBytes:])
}
