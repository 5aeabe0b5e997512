package runtime

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/link"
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
func Link(code *Code, o Options) (*Program, error) { return linkWith(code, o, nil) }

func linkWith(code *Code, o Options, prepared *link.Prepared) (*Program, error) {
	if code == nil {
		return nil, errors.New("link: the code is nil")
	}
	if o.Threads < 0 {
		return nil, fmt.Errorf("the number of threads is %d, and cannot be negative", o.Threads)
	}
	executable, err := link.Link(convertPointer(code, convertCode), o.Kernels, o.Threads, prepared)
	if err != nil {
		return nil, err
	}
	return newProgram(code, executable)
}
