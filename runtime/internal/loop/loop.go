// Package loop is the loop compiler. It turns a checked [ir.Loop] into instructions on
// tiles that stay in the first-level cache, in these passes:
//
//	prune     drops what no store needs, and deals with an empty grid
//	power     makes small constant powers into products
//	arrange   chooses the axes that run across a tile and down it, from the strides of the views
//	tile      cuts the grid into tiles, and those into tasks
//	postpone  moves the end of a reduction that crosses tasks into a second, smaller loop
//	select    gives each node a kernel call, over only the part of a tile on which it varies
//	schedule  sorts the calls into runs that one pass over the tile can compute
//	allocate  places the values of a tile in a worker's memory
//	join      compiles each run into a routine of machine code, where that can be done
//
// No pass looks at the number of threads, and none before the last changes a result
// according to the platform, so a kernel set always gives the same bits.
package loop

import (
	"encoding/binary"
	"math"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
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

// Compile returns the plans of a loop, to be run in order. All but the first finish its reductions.
func (k *Compiler) Compile(l *ir.Loop) []*exec.Loop {
	var plans []*exec.Loop
	k.partialBytes = 0
	for queue := []*ir.Loop{expandPowers(prune(l))}; len(queue) > 0; queue = queue[1:] {
		if len(queue[0].Nodes) == 0 {
			continue
		}
		g := arrange(queue[0])
		k.tile(g, math.MaxInt)
		queue = append(queue, k.postponeReductions(g)...)
		if len(g.loop.Nodes) > 0 {
			plans = append(plans, k.generate(g))
		}
	}
	return plans
}

// Epilogue plans a loop that runs on blocks of another step's result. It returns
// nil if there is nothing to do.
func (k *Compiler) Epilogue(l *ir.Loop) *exec.Loop {
	if l == nil {
		return nil
	}
	l = expandPowers(prune(l))
	if len(l.Nodes) == 0 {
		return nil
	}
	g := asGiven(l)
	k.tile(g, stripCols)
	g.plan.BandRows = g.plan.Rows // a block may have any number of rows
	return k.generate(g)
}

// generate fills in the instructions of a grid that has been tiled.
func (k *Compiler) generate(g *grid) *exec.Loop {
	c := k.selectInstructions(g)
	var runs [phases][]run
	for phase, list := range c.lists {
		runs[phase] = c.schedule(list)
	}
	c.allocate(runs)
	c.join(runs)
	return g.plan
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
		k.scalarAt[bytes] = len(k.scalars)
		k.scalars = append(k.scalars, bytes[:]...)
	}
	return exec.Address{Buffer: k.scalarsBuffer(), Bytes: k.scalarAt[bytes]}
}
