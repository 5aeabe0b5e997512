// Package loop is the loop compiler. It turns a checked [ir.Loop] into kernel
// calls on tiles that stay in the first-level cache.
package loop

import (
	"encoding/binary"
	"math"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Compiler plans the loops of one program.
type Compiler struct {
	set     isa.Set
	buffers []ir.Buffer

	scalars                        []byte
	scalarAt                       map[[8]byte]int
	partialBytes, mostPartialBytes int
}

// OwnBuffers is the number of buffers that plans use after the program's own:
// first one for [Compiler.Scalars], then one of [Compiler.PartialBytes].
const OwnBuffers = 2

// NewCompiler returns a compiler for loops over the given buffers.
func NewCompiler(set isa.Set, buffers []ir.Buffer) *Compiler {
	return &Compiler{set: set, buffers: buffers, scalarAt: map[[8]byte]int{}}
}

func (k *Compiler) scalarsBuffer() int  { return len(k.buffers) }
func (k *Compiler) partialsBuffer() int { return len(k.buffers) + 1 }

// Scalars holds the values of the Const nodes in the plans so far.
func (k *Compiler) Scalars() []byte { return k.scalars }

// PartialBytes is the room that the plans so far need for partial results of reductions.
func (k *Compiler) PartialBytes() int { return k.mostPartialBytes }

// Epilogue plans a loop that runs on blocks of another step's result. It returns
// nil if there is nothing to do.
func (k *Compiler) Epilogue(l *ir.Loop) *exec.Loop {
	if l == nil {
		return nil
	}
	if l = nonEmpty(l); len(l.Nodes) == 0 {
		return nil
	}
	return k.compile(l, k.tiling(l, stripCols))
}

func (k *Compiler) kernel(name kernel.Name, l *kernel.Layout) kernel.Func {
	return kernel.Find(string(k.set), name, l)
}

// scalar returns the address of a Const node's value.
func (k *Compiler) scalar(n ir.Node) exec.Address {
	var bytes [8]byte
	switch n.DType {
	case ir.F32:
		binary.NativeEndian.PutUint32(bytes[:], math.Float32bits(float32(n.Float)))
	case ir.F64:
		binary.NativeEndian.PutUint64(bytes[:], math.Float64bits(n.Float))
	case ir.I32:
		binary.NativeEndian.PutUint32(bytes[:], uint32(n.Int))
	case ir.I64:
		binary.NativeEndian.PutUint64(bytes[:], uint64(n.Int))
	case ir.Bool:
		if n.Int != 0 {
			bytes[0] = 1
		}
	}
	if _, known := k.scalarAt[bytes]; !known {
		k.scalarAt[bytes], k.scalars = len(k.scalars), append(k.scalars, bytes[:]...)
	}
	return exec.Address{Buffer: k.scalarsBuffer(), Bytes: k.scalarAt[bytes]}
}
