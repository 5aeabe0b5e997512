// Package chain compiles a run of simple float32 kernels into one routine of
// machine code, which keeps the values between them in registers.
//
// A routine does exactly the arithmetic of the kernels that it replaces, so it
// changes no bit, and is optional. There are routines only on x86-64 Linux, and
// only if the system lets a process map memory as code.
package chain

import (
	"sync"
	"unsafe"
)

// Lanes is the multiple of columns that a routine takes.
const Lanes = 8

// Operand is one of a table of pointers, with its strides in bytes. Col is 4,
// or 0 for a value that repeats along a row.
type Operand struct{ Place, Row, Col int }

// Link is one kernel call. A comparison's result exists only in a register, for
// the selections in the same chain.
type Link struct {
	Op     string // the kernel's name
	Result Operand
	Args   []Operand
	Stored bool // something outside the chain reads the result
}

// Routine is the address of compiled code.
type Routine struct{ code unsafe.Pointer }

// Run computes rows × cols elements. Both are positive, and cols is a multiple of [Lanes].
func (r *Routine) Run(places []unsafe.Pointer, rows, cols int) { call(r.code, &places[0], rows, cols) }

// mostRoutines bounds the memory for code, which is shared and never freed.
const mostRoutines = 4096

var routines = struct {
	sync.Mutex
	byCode map[string]*Routine
}{byCode: map[string]*Routine{}}

// Compile returns nil if the chain needs too many registers, or if code cannot
// be made here. The CPU must have AVX2.
func Compile(links []Link) *Routine {
	if len(links) == 0 {
		return nil
	}
	code := generate(links)
	if code == nil {
		return nil
	}
	routines.Lock()
	defer routines.Unlock()
	r, known := routines.byCode[string(code)]
	if !known && len(routines.byCode) < mostRoutines {
		if start := install(code); start != nil {
			r = &Routine{unsafe.Add(start, entry)}
		}
		routines.byCode[string(code)] = r
	}
	return r
}
