// Package link is the CPU linker. It has a program checked, chooses a plan for
// each step, and lays out the memory that the plans need.
//
// Steps are planned in order, each by the package that knows its kind: loop for
// fused loops and epilogues, gemm for products, and window for convolutions and
// poolings. Two passes look across steps. One packs a matrix once for several
// products, and the other has a product prefetch what the next loop will read.
package link

import (
	"fmt"
	"runtime"

	"github.com/rdcc/rdcc/runtime/internal/check"
	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
	"github.com/rdcc/rdcc/runtime/internal/loop"
)

// linker gathers the plans of a program's steps.
type linker struct {
	*ir.Code
	set     isa.Set
	threads int
	loops   *loop.Compiler
	steps   []exec.Step
	sources []int // the step of the code that each comes from

	shared      map[ir.Step]*sharedOperand // nil until a product is planned
	packedBytes int
	sums        map[ir.Step]ir.View // to which products are added directly; only in a body

	fixed       []bool // by buffer
	preparation preparation
	repeats     bool        // the code is the body of a scan, so all its rounds share a fixed operand
	advances    map[int]int // the bytes by which such a body's buffers move for the next round, if that is worth prefetching
}

// Link checks code and plans its steps for a kernel set, of which "" is the
// default, and for at most so many threads, of which 0 is as many as Go runs.
// With a request, it also plans what is prepared once.
//
//rdcc:uses copy
func Link(code *ir.Code, kernels string, threads int, request *Prepared) (*Executable, error) {
	set, err := isa.Choose(kernels)
	if err != nil {
		return nil, err
	}
	if err := check.Program(code); err != nil {
		return nil, fmt.Errorf("link: %w", err)
	}
	if request != nil && request.Inputs > len(code.Inputs) {
		return nil, fmt.Errorf("link: %d inputs are prepared, but the code has %d", request.Inputs, len(code.Inputs))
	}
	if limit := runtime.GOMAXPROCS(0); threads == 0 || threads > limit {
		threads = limit
	}
	k := newLinker(code, set, threads, request)
	if err := k.planSteps(); err != nil {
		return nil, fmt.Errorf("link: %w", err)
	}
	k.findStreams()
	k.compactLoops()
	return k.finish()
}

func newLinker(code *ir.Code, set isa.Set, threads int, request *Prepared) *linker {
	k := &linker{Code: code, set: set, threads: threads, loops: loop.NewCompiler(set, code.Buffers)}
	k.fixed = fixedBuffers(code, request)
	k.preparation = preparation{PreparedBuffer: k.packedBuffer() + 1, PreparedFrom: map[int]bool{}}
	return k
}

func (k *linker) planSteps() error {
	for i, s := range k.Steps {
		if err := k.step(s); err != nil {
			return fmt.Errorf("step %d: %w", i, err)
		}
		for len(k.sources) < len(k.steps) {
			k.sources = append(k.sources, i)
		}
	}
	return nil
}

// step adds the plans of one step, which may be none or several.
//
//rdcc:dispatch
func (k *linker) step(s ir.Step) error {
	switch s := s.(type) {
	case *ir.Loop:
		for _, plan := range k.loops.Compile(s) {
			k.steps = append(k.steps, plan)
		}
	case *ir.MatMul:
		k.matMul(s)
	case *ir.Conv:
		k.conv(s)
	case *ir.Pool:
		k.pool(s)
	case *ir.Gather:
		k.gather(s)
	case *ir.ScatterAdd:
		k.scatterAdd(s)
	case *ir.CumSum:
		k.cumSum(s)
	case *ir.ArgSort:
		k.argSort(s)
	case *ir.Linalg:
		k.linalg(s)
	case *ir.Map:
		return k.mapStep(s)
	case *ir.Scan:
		return k.scan(s)
	}
	return nil
}

// packedBuffer holds packed operands. It follows the loop compiler's buffers.
func (k *linker) packedBuffer() int { return len(k.Buffers) + loop.OwnBuffers }

func (k *linker) typeOf(v ir.View) ir.DType { return k.Buffers[v.Buffer].DType }

func (k *linker) kernel(op string, t ir.DType, l *kernel.Layout) kernel.Func {
	return kernel.Find(string(k.set), kernel.Name{Op: op, Type: kernel.Type(t)}, l)
}

func isEmpty(v ir.View) bool { return dims.Count(v.Shape...) == 0 }

func (k *linker) address(v ir.View) exec.Address {
	if isEmpty(v) {
		return exec.Address{Buffer: v.Buffer}
	}
	return exec.Address{Buffer: v.Buffer, Bytes: v.Offset * k.typeOf(v).Size()}
}
