// Package chain joins formulas into one loop, which keeps the values between them in
// registers. A kernel is a chain of one link, which asmgen writes out as assembly. A
// longer chain is compiled to a routine of machine code when its program is linked.
//
// A routine does exactly the arithmetic of the kernels that it replaces, so it
// changes no bit, and is optional. There are routines only on x86-64 Linux, and
// only if the system lets a process map memory as code.
package chain

import (
	"encoding/binary"
	"math"
	"strconv"
	"sync"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/vector"
	"github.com/rdcc/rdcc/runtime/internal/x86"
)

// Routine is a compiled chain.
type Routine struct {
	code unsafe.Pointer
	// FrameBytes is the working memory that it needs.
	FrameBytes int
}

// Run computes rows × cols elements, both at least 1. The frame is aligned to 64 bytes.
func (r *Routine) Run(places []unsafe.Pointer, frame unsafe.Pointer, rows, cols int) {
	call(r.code, &places[0], frame, rows, cols)
}

// Enabled says whether this platform has routines. Tests clear it to compare them with the kernels.
var Enabled = available

// Compiles reports whether a kernel set can have routines.
func Compiles(set isa.Set) bool { return Enabled && (set == isa.AVX2 || set == isa.AVX512) }

// mostRoutines bounds the memory for code, which is shared and never freed.
const mostRoutines = 16384

var routines = struct {
	sync.Mutex
	byKey map[string]*Routine
}{byKey: map[string]*Routine{}}

// Compile returns nil if code cannot be made here.
func (c Chain) Compile(set isa.Set) *Routine {
	// A single element gains nothing from wide vectors, and its bits do not depend on them.
	target := x86.AVX2
	if set == isa.AVX512 && c.MaxCols > 1 {
		target = x86.AVX512
	}
	c.MaxCols = widthClass(c.MaxCols)
	key := c.key(set)
	routines.Lock()
	defer routines.Unlock()
	r, known := routines.byKey[string(key)]
	if !known && len(routines.byKey) < mostRoutines {
		r = c.generate(target, len(routines.byKey))
		routines.byKey[string(key)] = r
	}
	return r
}

// shortRow is the longest row of which several are taken at once.
const shortRow = 127

// widthClass raises a length of row to the longest that gets the same code.
func widthClass(cols int) int {
	for limit := 1; limit <= shortRow; limit = 2*limit + 1 {
		if cols <= limit {
			return limit
		}
	}
	return math.MaxInt
}

// key is equal for chains that have the same code.
func (c Chain) key(set isa.Set) []byte {
	key := strconv.AppendBool(binary.AppendVarint([]byte(set), int64(c.MaxCols)), c.ManyRows)
	for _, l := range c.Links {
		key = append(append(key, l.Op...), 0, byte(l.Type))
		key = strconv.AppendBool(strconv.AppendBool(key, l.Stored), l.IsTotal)
		for _, o := range l.operands() {
			for _, n := range []int{o.Place, o.Row, o.Col} {
				key = binary.AppendVarint(key, int64(n))
			}
		}
	}
	return key
}

func (l Link) operands() []Operand { return append([]Operand{l.To}, l.From...) }

// generate compiles and installs the chain as the nth routine.
func (c Chain) generate(target *vector.Target, n int) *Routine {
	plain := Unrolling{Rows: 1, Vectors: 1}
	program := c.Record(target, plain)
	if unroll := c.unroll(program); unroll != plain {
		program = c.Record(target, unroll)
	}
	code := program.Allocate()
	pointers, frameBytes, ok := c.pointers(code, code.Slots*target.Bytes)
	if !ok {
		return nil
	}
	var data vector.Data
	instructions := x86.Translate(target, code, pointers, &data)
	image, entry := x86.Encode(instructions, data.Bytes)
	start := install(image, n)
	if start == nil {
		return nil
	}
	return &Routine{unsafe.Add(start, entry), frameBytes}
}

// unroll chooses how many vectors to take at once, given the program that takes one.
// A formula is mostly a chain of dependent instructions, and a CPU looks too few
// instructions ahead to overlap several long ones unless they are interleaved.
// That gains more than the spills cost, even with AVX2's sixteen registers.
func (c Chain) unroll(single *vector.Program) Unrolling {
	// mostInstructions keeps a loop within the instruction cache.
	const mostInstructions = 2400
	n := vector.MaxUnroll
	if c.ManyRows && c.MaxCols < min(shortRow+1, 8*single.Lanes()) {
		// Each row keeps its own totals and scalars in registers.
		n = min(n, len(single.Target.Vectors)/7)
		for n > 1 && n*single.Len() > mostInstructions {
			n /= 2
		}
		return Unrolling{Rows: n, Vectors: 1}
	}
	// The program has the links twice: for whole vectors and for the tail.
	for n > 1 && (n*single.Len()/2 > mostInstructions || n*single.Lanes() > c.MaxCols) {
		n /= 2
	}
	return Unrolling{Rows: 1, Vectors: n}
}

// pointers finds a home for the address of each operand that the code touches. Those that
// move along a row get the registers. Any other that moves lives in the frame, after the
// bytes that are in use, and the rest are read from the table of places.
func (c Chain) pointers(code vector.Code, frameBytes int) (pointers []x86.Pointer, newFrameBytes int, ok bool) {
	operands := map[int]Operand{}
	for _, l := range c.Links {
		for _, o := range l.operands() {
			operands[o.Place] = o
			pointers = append(pointers, make([]x86.Pointer, max(o.Place+1-len(pointers), 0))...)
		}
	}
	registers := x86.PointerRegisters
	for _, in := range code.Instructions {
		if !in.Op.Accesses() || pointers[in.N].Home.Class != x86.Absent {
			continue
		}
		o, p := operands[in.N], &pointers[in.N]
		if max(o.Row, -o.Row) > math.MaxInt32/(2*vector.MaxUnroll) { // too far for a displacement
			return nil, 0, false
		}
		if o.Row != 0 {
			p.Stride = x86.Number(o.Row)
		}
		inTable := x86.At(x86.Table, 8*o.Place)
		switch {
		case o.Col != 0 && len(registers) > 0:
			p.Home, p.Start = registers[0], inTable
			registers = registers[1:]
		case o.Row != 0:
			p.Home, p.Start = x86.At(x86.Frame, frameBytes), inTable
			frameBytes += 8
		default:
			p.Home = inTable
		}
	}
	return pointers, frameBytes, true
}
