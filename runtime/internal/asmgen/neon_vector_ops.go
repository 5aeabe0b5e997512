package main

import "fmt"

var (
	neonFloats = map[vecOp]string{
		vecAdd: "fadd", vecSub: "fsub", vecMul: "fmul", vecDiv: "fdiv", vecSqrt: "fsqrt",
		vecLarger: "fmax", vecSmaller: "fmin", vecFromInt: "scvtf", vecEqual: "fcmeq",
	}
	// neonReversed has the comparisons that take their arguments in the other order.
	neonReversed = map[vecOp]string{vecLess: "fcmgt", vecLessEqual: "fcmge"}
	neonIntegers = map[vecOp]string{vecAddInt: "VADD", vecSubInt: "VSUB", vecEqualInt: "VCMEQ"}
	neonBitwise  = map[vecOp]string{vecAnd: "VAND", vecOr: "VORR", vecXor: "VEOR", vecBoth: "VAND", vecEither: "VORR"}
)

func (v *neonVectors) instruction(f *file, in vecInstruction, at rowPart) {
	registers := []int{in.result.register, 0, 0, 0}
	for i, arg := range in.args {
		registers[1+i] = arg.register
	}
	n, out, a, b, c := neon{f, 4}, registers[0], registers[1], registers[2], registers[3]
	switch {
	case in.op <= vecStoreBool:
		v.transfer(f, in, at)
	case neonFloats[in.op] != "":
		n.float(neonFloats[in.op], registers[:1+len(in.args)]...)
	case neonReversed[in.op] != "":
		n.float(neonReversed[in.op], out, b, a)
	case neonIntegers[in.op] != "":
		f.op("%s V%d.S4, V%d.S4, V%d.S4", neonIntegers[in.op], b, a, out)
	case neonBitwise[in.op] != "":
		n.bitwise(neonBitwise[in.op], out, a, b)
	case in.op == vecRepeat:
		f.op("VLD1R (R%d), [V%d.S4]", in.n, out)
	case in.op == vecStoreOne:
		f.op("FMOVS F%d, (R%d)", a, in.n)
	case in.op == vecConstant:
		f.op("FMOVQ %s, F%d", v.constant(uint32(in.n)), out)
	case in.op == vecMove:
		n.move(out, a)
	case in.op == vecPad:
		n.choose(out, neonTail, a, b)
	case in.op == vecChoose:
		n.choose(out, a, b, c)
	case in.op == vecSwap && in.n == 1:
		f.op("VREV64 V%d.S4, V%d.S4", a, out)
	case in.op == vecSwap:
		f.op("VEXT $8, V%[1]d.B16, V%[1]d.B16, V%d.B16", a, out)
	case in.op == vecMulAdd:
		n.mulAdd(out, a, b, c)
	case in.op == vecShiftLeft:
		f.op("VSHL $%d, V%d.S4, V%d.S4", in.n, a, out)
	case in.op == vecShiftRight:
		n.shiftRight(out, a, in.n)
	default:
		panic(fmt.Sprint("no NEON form of operation ", in.op))
	}
}

// transfer moves a vector, or a mask as bytes, between a register and its row.
func (v *neonVectors) transfer(f *file, in vecInstruction, at rowPart) {
	n := neon{f, 4}
	if in.op == vecLoadBool || in.op == vecStoreBool {
		n.size = 1
	}
	v.sizes[in.n] = n.size
	out, column, offset := in.result.register, fmt.Sprint("R", 4+in.n), at.ahead*neonLanes*n.size
	switch in.op {
	case vecLoad:
		n.load(out, column, offset, at.tail)
	case vecStore:
		n.store(in.args[0].register, column, offset, at.tail)
	case vecLoadBool:
		n.load(out, column, offset, at.tail)
		f.op("VUXTL V%[1]d.B8, V%[1]d.H8", out)
		f.op("VUXTL V%[1]d.H4, V%[1]d.S4", out)
		f.op("VCMTST V%[1]d.S4, V%[1]d.S4, V%[1]d.S4", out)
	default:
		f.op("VUZP1 V%[1]d.H8, V%[1]d.H8, V%d.H8", in.args[0].register, neonScratch)
		n.bitwise("VUZP1", neonScratch, neonScratch, neonScratch)
		f.op("VUSHR $7, V%[1]d.B16, V%[1]d.B16", neonScratch)
		n.store(neonScratch, column, offset, at.tail)
	}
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

// mulAdd has only a form that overwrites the addend.
func (n neon) mulAdd(out, a, b, addend int) {
	sum := out
	if out != addend && (out == a || out == b) {
		sum = neonScratch
	}
	n.move(sum, addend)
	n.op("VFMLA V%d.S4, V%d.S4, V%d.S4", b, a, sum)
	n.move(out, sum)
}
