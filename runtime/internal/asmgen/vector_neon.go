package main

import (
	"fmt"
	"strings"

	"github.com/rdcc/rdcc/runtime/internal/vector"
)

const neonScratch = 31

var neonTarget = func() *vector.Target {
	t := &vector.Target{Bytes: neonBytes, PermuteUnit: 1, Lacks: func(op vector.Op, size int) bool {
		return op == vector.Scale || op == vector.MulSub || op == vector.Unordered || op == vector.MulInt && size == 8
	}}
	for r := range neonScratch {
		t.Vectors = append(t.Vectors, r)
	}
	return t
}()

// neonWriter translates a vector program for arm64.
//
//	R0 to R3  the operands' current rows
//	R4 to R7  their current columns
//	R8        the layout
//	R9, R10   the rows that are left, and the row's columns that are left
//	R11       the constants
//	R12, R13  scratch; R13 also holds the result of a Test
type neonWriter struct {
	neon
	kernel  vectorKernel
	data    *vector.Data
	labels  int
	regions []string // the labels of those that are open
}

func writeNEONKernel(f *file, k vectorKernel, data *vector.Data) {
	for i := range k.steps {
		f.op("MOVD %s+%d(FP), R%d", kernelArguments[i], 8*i, i)
	}
	f.op("MOVD l+32(FP), R8")
	f.op("MOVD rows+40(FP), R9")
	f.op("MOVD cols+48(FP), %s", neonRagged)
	f.op("MOVD $%s(SB), R11", dataSymbol)
	w := &neonWriter{neon: neon{f, k.Size}, kernel: k, data: data}
	for _, in := range k.Instructions {
		switch {
		case in.Op.Opens():
			w.begin(in)
		case in.Op.Closes():
			w.end(in)
		case in.Op <= vector.RowLength, in.Op == vector.Spill, in.Op == vector.Reload:
			w.transfer(in)
		default:
			w.compute(in)
		}
	}
	f.op("RET")
}

func (w *neonWriter) begin(in vector.Instruction) {
	w.labels++
	label := fmt.Sprint("region", w.labels)
	w.regions = append(w.regions, label)
	switch in.Op {
	case vector.BeginColumns:
		w.op("CMP $%d, R10", in.N*w.lanes())
		w.op("BLT %sDone", label)
	case vector.BeginTail:
		w.op("CBZ R10, %sDone", label)
	case vector.BeginIf:
		w.op("CBZ R13, %sDone", label)
	}
	w.label(label)
	if in.Op == vector.BeginRows {
		for i := range w.kernel.steps {
			w.op("MOVD R%d, R%d", i, 4+i)
		}
		w.op("MOVD %s, R10", neonRagged)
	}
}

func (w *neonWriter) end(in vector.Instruction) {
	label := w.regions[len(w.regions)-1]
	w.regions = w.regions[:len(w.regions)-1]
	switch in.Op {
	case vector.EndRows:
		for i := range w.kernel.steps {
			w.op("MOVD %d(R8), R12", 16*i)
			w.op("ADD R12, R%d", i)
		}
		w.op("SUBS $1, R9")
		w.op("BNE %s", label)
	case vector.EndColumns:
		columns := in.N * w.lanes()
		for i, step := range w.kernel.steps {
			if step > 0 {
				w.op("ADD $%d, R%d", columns*step, 4+i)
			}
		}
		w.op("SUB $%d, R10", columns)
		w.op("CMP $%d, R10", columns)
		w.op("BGE %s", label)
	case vector.EndWhile:
		w.op("CBNZ R13, %s", label)
	}
	w.label(label + "Done")
}

// transfer translates the instructions that read or write memory.
func (w *neonWriter) transfer(in vector.Instruction) {
	out, a, elements := in.Result, in.Args[0], neon{w.file, in.Size}
	switch in.Op {
	case vector.Load:
		w.access(in, out, "VLD1.P %[3]d(%[4]s), V%[1]d.%[2]s", "FMOV%[2]s %[3]s, F%[1]d")
	case vector.Store:
		w.access(in, a, "VST1.P V%d.%s, %d(%s)", "FMOV%[2]s F%[1]d, %[3]s")
	case vector.Broadcast:
		w.op("VLD1R (R%d), [%s]", in.N, elements.arranged(out))
	case vector.StoreFirst:
		w.op("VST1 V%d.%s[0], (R%d)", a, elements.letter(), in.N)
	case vector.Constant, vector.Sequence:
		// A load that repeats a lane takes no offset, so the data has whole vectors.
		w.op("FMOVQ %d(R11), F%d", w.data.Offset(strings.Repeat(in.Data, neonBytes/len(in.Data))), out)
	case vector.Lookup:
		padding := strings.Repeat("\x00", -len(in.Data)&(neonBytes-1))
		table := w.data.Offset(in.Data + padding)
		for lane := range w.lanes() {
			w.op("VMOV V%d.%s[%d], R12", a, w.letter(), lane)
			w.op("ADD R12<<%d, R11, R12", 1+w.size/4)
			w.op("ADD $%d, R12", table)
			w.op("VLD1 (R12), V%d.%s[%d]", out, w.letter(), lane)
		}
	case vector.RowLength:
		w.op("VDUP %s, %s", neonRagged, w.arranged(out))
	case vector.Spill:
		w.op("FMOVQ F%d, %d(RSP)", a, (1+in.N)*neonBytes)
	case vector.Reload:
		w.op("FMOVQ %d(RSP), F%d", (1+in.N)*neonBytes, out)
	}
}

// access writes a Load or a Store, given its spellings for one lane and for a whole vector.
// NEON cannot mask either, so a tail goes lane by lane.
func (w *neonWriter) access(in vector.Instruction, register int, ofLane, ofVector string) {
	elements, column, bytes := neon{w.file, in.Size}, fmt.Sprint("R", 4+in.N), w.lanes()*in.Size
	lane := func(i int) { w.op(ofLane, register, fmt.Sprintf("%s[%d]", elements.letter(), i), in.Size, neonLane) }
	if in.Displaced {
		w.op("MOVD %d(R%d), R12", 8*in.Entry.Index, in.Entry.Table)
		w.op("ADD %s, R12", column)
		column = "R12"
	}
	if in.Tail && in.Op == vector.Load {
		w.clear(register)
	}
	switch {
	case in.Tail && w.lanes() == 2:
		w.op("MOVD %s, %s", column, neonLane)
		lane(0)
	case in.Tail:
		elements.eachLane(column, 0, lane)
	case bytes == 2:
		w.op("ADD $%d, %s, %s", in.Ahead*bytes, column, neonLane)
		w.op(ofLane, register, "H[0]", bytes, neonLane)
	default:
		letter := map[int]string{4: "S", 8: "D", 16: "Q"}[bytes]
		w.op(ofVector, register, letter, fmt.Sprintf("%d(%s)", in.Ahead*bytes, column))
	}
}

// neonDirect has the vector instructions that are one of neonEncodings, on the same operands.
var neonDirect = map[vector.Op]string{
	vector.Add: "fadd", vector.Sub: "fsub", vector.Mul: "fmul", vector.Div: "fdiv", vector.Sqrt: "fsqrt",
	vector.Larger: "fmax", vector.Smaller: "fmin", vector.Max: "fmax", vector.Min: "fmin",
	vector.Floor: "frintm", vector.Round: "frintn", vector.Trunc: "frintz",
	vector.IntToFloat: "scvtf", vector.FloatToInt: "fcvtzs", vector.Equal: "fcmeq",
	vector.AddInt: "add", vector.SubInt: "sub", vector.MulInt: "mul", vector.EqualInt: "cmeq",
}

// neonReversed has the comparisons that take their arguments in the other order.
var neonReversed = map[vector.Op]string{vector.Less: "fcmgt", vector.LessEqual: "fcmge", vector.LessInt: "cmgt"}

var neonBitwise = map[vector.Op]string{vector.And: "VAND", vector.Or: "VORR", vector.Xor: "VEOR"}

// neonResizing has the instructions whose operands differ in size, with Arm's spelling.
var neonResizing = map[vector.Op]struct {
	encoding uint32
	spelling string
}{
	vector.WidenFloat:  {0x0e617800, "fcvtl v%d.2d, v%d.2s"},
	vector.WidenInt:    {0x0f20a400, "sxtl v%d.2d, v%d.2s"},
	vector.NarrowFloat: {0x0e616800, "fcvtn v%d.2s, v%d.2d"},
	vector.NarrowInt:   {0x0ea12800, "xtn v%d.2s, v%d.2d"},
}

func (w *neonWriter) compute(in vector.Instruction) {
	out, a, b, c := in.Result, in.Args[0], in.Args[1], in.Args[2]
	switch op := in.Op; {
	case neonDirect[op] != "":
		w.float(neonDirect[op], []int{out, a, b}[:1+in.Arity]...)
	case neonReversed[op] != "":
		w.float(neonReversed[op], out, b, a)
	case neonBitwise[op] != "":
		w.bitwise(neonBitwise[op], out, a, b)
	case neonResizing[op].encoding != 0:
		w.resize(op, out, a)
	case op == vector.Move:
		w.move(out, a)
	case op == vector.MulAdd:
		w.accumulate("VFMLA", out, a, b, c)
	case op == vector.NegMulAdd:
		w.accumulate("VFMLS", out, a, b, c)
	case op == vector.MulHalves:
		w.resize(vector.NarrowInt, neonScratch, b)
		w.resize(vector.NarrowInt, out, a)
		w.unsized().word(0x2ea0c000, fmt.Sprintf("umull v%[1]d.2d, v%[1]d.2s, v%d.2s", out, neonScratch), out, out, neonScratch)
	case op == vector.Not:
		w.unsized().word(0x6e205800, fmt.Sprintf("not v%d.16b, v%d.16b", out, a), out, a)
	case op == vector.ShiftLeft:
		w.op("VSHL $%d, %s, %s", in.N, w.arranged(a), w.arranged(out))
	case op == vector.ShiftRight:
		w.op("VUSHR $%d, %s, %s", in.N, w.arranged(a), w.arranged(out))
	case op == vector.Select:
		w.choose(out, a, b, c)
	case op == vector.Swap && in.N == 4:
		w.op("VREV64 V%d.S4, V%d.S4", a, out)
	case op == vector.Swap:
		w.op("VEXT $8, V%[1]d.B16, V%[1]d.B16, V%d.B16", a, out)
	case op == vector.Permute:
		w.op("VTBL V%d.B16, [V%d.B16], V%d.B16", a, b, out)
	case op == vector.Test:
		w.op("VADDP V%[1]d.S4, V%[1]d.S4, V%d.S4", a, neonScratch)
		w.op("VMOV V%d.D[0], R13", neonScratch)
	case op == vector.BytesToMask:
		w.bytesToMask(out, a)
	case op == vector.MaskToBytes:
		w.maskToBytes(out, a)
	default:
		panic(fmt.Sprint("no NEON form of instruction ", op))
	}
}

// unsized writes encodings as they are, without the bit that says float64.
func (w *neonWriter) unsized() neon { return neon{w.file, 4} }

func (w *neonWriter) resize(op vector.Op, out, a int) {
	form := neonResizing[op]
	w.unsized().word(form.encoding, fmt.Sprintf(form.spelling, out, a), out, a)
}

func (w *neonWriter) bytesToMask(out, a int) {
	w.op("VUXTL V%d.B8, V%d.H8", a, out)
	w.op("VUXTL V%[1]d.H4, V%[1]d.S4", out)
	if w.size == 8 {
		w.op("VUXTL V%[1]d.S2, V%[1]d.D2", out)
	}
	w.op("VCMTST %[1]s, %[1]s, %[1]s", w.arranged(out))
}

// maskToBytes halves the lanes until they are bytes, and keeps one bit of each.
func (w *neonWriter) maskToBytes(out, a int) {
	for size := w.size; size > 1; size /= 2 {
		w.bitwise("VUZP1", out, a, a)
		a = out
	}
	w.op("VUSHR $7, V%[1]d.B16, V%[1]d.B16", out)
}

func (n neon) bitwise(mnemonic string, out, a, b int) {
	n.op("%s V%d.B16, V%d.B16, V%d.B16", mnemonic, b, a, out)
}

// choose picks the form of selection that overwrites the right operand.
func (n neon) choose(out, mask, yes, no int) {
	switch out {
	case no:
		n.bitwise("VBIT", out, yes, mask)
	case yes:
		n.bitwise("VBIF", out, no, mask)
	default:
		n.move(out, mask)
		n.bitwise("VBSL", out, yes, no)
	}
}

// accumulate writes a fused multiplication, whose only form overwrites the addend.
func (n neon) accumulate(mnemonic string, out, a, b, addend int) {
	sum := out
	if out != addend && (out == a || out == b) {
		sum = neonScratch
	}
	n.move(sum, addend)
	n.op("%s %s, %s, %s", mnemonic, n.arranged(b), n.arranged(a), n.arranged(sum))
	n.move(out, sum)
}
