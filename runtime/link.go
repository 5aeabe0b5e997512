package runtime

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	goruntime "runtime"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Options says how a program will run. The zero value is a good default.
type Options struct {
	// Threads limits the workers; 0 means GOMAXPROCS.
	Threads int
	// Kernels is one of [KernelSets]; "" means RDCC_KERNELS, or else the fastest.
	Kernels string
}

// KernelSets lists the kernel sets that this CPU runs, slowest first.
func KernelSets() []string {
	var names []string
	for _, set := range isa.Available() {
		names = append(names, string(set))
	}
	return names
}

// Link checks code and plans its steps. No code that it accepts can touch
// memory outside its own buffers. The program keeps what it needs to run, so
// later changes to code do not affect it.
func Link(code *Code, o Options) (*Program, error) {
	if code == nil {
		return nil, errors.New("link: the code is nil")
	}
	if o.Threads < 0 {
		return nil, fmt.Errorf("the number of threads is %d, and cannot be negative", o.Threads)
	}
	set, err := isa.Choose(o.Kernels)
	if err != nil {
		return nil, err
	}
	c, err := newChecker(code)
	if err != nil {
		return nil, fmt.Errorf("link: %w", err)
	}
	if limit := goruntime.GOMAXPROCS(0); o.Threads == 0 || o.Threads > limit {
		o.Threads = limit
	}
	k := &linker{checker: c, set: set, threads: o.Threads, scalarAt: map[[8]byte]int{}, shared: findSharedOperands(code.Steps)}
	for i, s := range code.Steps {
		if err := k.step(s); err != nil {
			return nil, fmt.Errorf("link: step %d: %w", i, err)
		}
		for len(k.sources) < len(k.steps) {
			k.sources = append(k.sources, i)
		}
	}
	k.findStreams()
	return k.program()
}

// linker gathers the plans of a program's steps.
type linker struct {
	*checker
	set     isa.Set
	threads int
	steps   []exec.Step
	sources []int // the step of the code that each comes from

	// Three buffers follow the code's own: for the values of Const nodes, for the
	// partial results of reductions, and for packed operands.
	scalars                        []byte
	scalarAt                       map[[8]byte]int
	partialBytes, mostPartialBytes int
	shared                         map[*MatMul]*sharedOperand
	packedBytes                    int
}

func (k *linker) scalarsBuffer() int  { return len(k.Buffers) }
func (k *linker) partialsBuffer() int { return len(k.Buffers) + 1 }
func (k *linker) packedBuffer() int   { return len(k.Buffers) + 2 }

// step checks and plans one step.
func (k *linker) step(s Step) error {
	if isNil(s) {
		return errors.New("it is nil")
	}
	return s.link(k)
}

func isNil(s Step) bool {
	v := reflect.ValueOf(s)
	return s == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func (k *linker) kernel(name kernel.Name, l *kernel.Layout) kernel.Func {
	return kernel.Find(string(k.set), name, l)
}

func (k *linker) address(v View) exec.Address {
	if count(v.Shape...) == 0 {
		return exec.Address{Buffer: v.Buffer}
	}
	return exec.Address{Buffer: v.Buffer, Bytes: v.Offset * k.typeOf(v).Size()}
}

// scalar returns the address of a Const node's value.
func (k *linker) scalar(n Node) exec.Address {
	var bytes [8]byte
	switch n.DType {
	case F32:
		binary.NativeEndian.PutUint32(bytes[:], math.Float32bits(float32(n.Float)))
	case F64:
		binary.NativeEndian.PutUint64(bytes[:], math.Float64bits(n.Float))
	case I32:
		binary.NativeEndian.PutUint32(bytes[:], uint32(n.Int))
	case I64:
		binary.NativeEndian.PutUint64(bytes[:], uint64(n.Int))
	case Bool:
		if n.Int != 0 {
			bytes[0] = 1
		}
	}
	if _, known := k.scalarAt[bytes]; !known {
		k.scalarAt[bytes], k.scalars = len(k.scalars), append(k.scalars, bytes[:]...)
	}
	return exec.Address{Buffer: k.scalarsBuffer(), Bytes: k.scalarAt[bytes]}
}
