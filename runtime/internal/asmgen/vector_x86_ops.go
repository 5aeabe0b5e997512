package main

import "fmt"

// x86Binary has the instructions that are spelled alike at both widths.
var x86Binary = map[vecOp]string{
	vecAdd: "VADDPS", vecSub: "VSUBPS", vecMul: "VMULPS", vecDiv: "VDIVPS",
	vecLarger: "VMAXPS", vecSmaller: "VMINPS",
	vecAnd: "VANDPS", vecOr: "VORPS", vecXor: "VXORPS", vecAddInt: "VPADDD", vecSubInt: "VPSUBD",
	vecEqual: "VCMPPS $0x00,", vecLess: "VCMPPS $0x11,", vecLessEqual: "VCMPPS $0x12,", vecEqualInt: "VPCMPEQD",
}

var x86Unary = map[vecOp]string{vecMove: "VMOVAPS", vecSqrt: "VSQRTPS", vecFromInt: "VCVTDQ2PS"}

// x86Instruction has an instruction's operands as the assembler spells them.
type x86Instruction struct {
	vecInstruction
	out, a, b, c string
	words, bytes string // its place in a row of 4-byte and of 1-byte elements
	tail         bool
}

func (x *x86Vectors) instruction(f *file, source vecInstruction, at rowPart) {
	in := x86Instruction{vecInstruction: source, out: x.name(source.result), tail: at.tail}
	for i, arg := range in.args {
		*[]*string{&in.a, &in.b, &in.c}[i] = x.name(arg)
	}
	if in.op <= vecStoreBool {
		in.words = fmt.Sprintf("%d(%s)(AX*4)", 4*at.ahead*x.lanes, x86Operands[in.n])
		in.bytes = fmt.Sprintf("%d(%s)(AX*1)", at.ahead*x.lanes, x86Operands[in.n])
	}
	switch {
	case x86Binary[in.op] != "":
		f.op("%s %s, %s, %s", x86Binary[in.op], in.b, in.a, in.out)
	case x86Unary[in.op] != "":
		f.op("%s %s, %s", x86Unary[in.op], in.a, in.out)
	case in.op == vecLoad && !in.tail:
		f.op("VMOVUPS %s, %s", in.words, in.out)
	case in.op == vecStore && !in.tail:
		f.op("VMOVUPS %s, %s", in.a, in.words)
	case in.op == vecRepeat:
		f.op("VBROADCASTSS (%s), %s", x86Operands[in.n], in.out)
	case in.op == vecStoreOne:
		f.op("VMOVSS %s, (%s)", low(in.a), x86Operands[in.n])
	case in.op == vecConstant:
		f.op("VBROADCASTSS %s, %s", x.constant(uint32(in.n)), in.out)
	case in.op == vecShiftLeft:
		f.op("VPSLLD $%d, %s, %s", in.n, in.a, in.out)
	case in.op == vecShiftRight:
		f.op("VPSRAD $%d, %s, %s", in.n, in.a, in.out)
	case in.op == vecSwap && in.n < 4:
		f.op("VPERMILPS $%#x, %s, %s", map[int]int{1: 0xb1, 2: 0x4e}[in.n], in.a, in.out)
	case in.op == vecMulAdd:
		in.mulAdd(f)
	case x.wide:
		in.avx512(f)
	default:
		in.avx2(f)
	}
}

// mulAdd picks the form of FMA that overwrites the right operand.
func (in x86Instruction) mulAdd(f *file) {
	switch in.out {
	case in.c:
		f.op("VFMADD231PS %s, %s, %s", in.b, in.a, in.out)
	case in.b:
		f.op("VFMADD213PS %s, %s, %s", in.c, in.a, in.out)
	default:
		if in.out != in.a {
			f.op("VMOVAPS %s, %s", in.a, in.out)
		}
		f.op("VFMADD213PS %s, %s, %s", in.c, in.b, in.out)
	}
}

func (in x86Instruction) avx512(f *file) {
	zeroing, masked := "", ""
	if in.tail {
		zeroing, masked = ".Z", "K1, "
	}
	switch in.op {
	case vecLoad:
		f.op("VMOVUPS.Z %s, K1, %s", in.words, in.out)
	case vecStore:
		f.op("VMOVUPS %s, K1, %s", in.a, in.words)
	case vecLoadBool:
		f.op("VMOVDQU8%s %s, %sX14", zeroing, in.bytes, masked)
		f.op("VPTESTMB X14, X14, %s", in.out)
	case vecStoreBool:
		f.op("VMOVDQU8.Z %s, %s, X14", boolOnes, in.a)
		f.op("VMOVDQU8 X14, %s%s", masked, in.bytes)
	case vecPad:
		f.op("VBLENDMPS %s, %s, K1, %s", in.a, in.b, in.out)
	case vecSwap:
		f.op("VSHUFF32X4 $%#x, %s, %s, %s", map[int]int{4: 0xb1, 8: 0x4e}[in.n], in.a, in.a, in.out)
	case vecBoth:
		f.op("KANDW %s, %s, %s", in.b, in.a, in.out)
	case vecEither:
		f.op("KORW %s, %s, %s", in.b, in.a, in.out)
	case vecChoose:
		f.op("VBLENDMPS %s, %s, %s, %s", in.b, in.c, in.a, in.out)
	default:
		panic(fmt.Sprint("no AVX-512 form of operation ", in.op))
	}
}

func (in x86Instruction) avx2(f *file) {
	switch in.op {
	case vecLoad:
		f.op("VMASKMOVPS %s, Y15, %s", in.words, in.out)
	case vecStore:
		in.storeTail(f)
	case vecLoadBool:
		in.loadBools(f)
	case vecStoreBool:
		in.storeBools(f)
	case vecPad:
		f.op("VBLENDVPS Y15, %s, %s, %s", in.a, in.b, in.out)
	case vecSwap:
		f.op("VPERM2F128 $1, %s, %s, %s", in.a, in.a, in.out)
	case vecBoth:
		f.op("VANDPS %s, %s, %s", in.b, in.a, in.out)
	case vecEither:
		f.op("VORPS %s, %s, %s", in.b, in.a, in.out)
	case vecChoose:
		f.op("VBLENDVPS %s, %s, %s, %s", in.a, in.b, in.c, in.out)
	default:
		panic(fmt.Sprint("no AVX2 form of operation ", in.op))
	}
}

// storeTail writes four, two and one elements as the tail's length has those
// bits, because a masked store is slow on AMD's cores.
func (in x86Instruction) storeTail(f *file) {
	f.op("LEAQ %s, R13", in.words)
	f.op("VMOVAPS %s, X14", low(in.a))
	for _, part := range []struct {
		elements    int
		store, next string
	}{
		{4, "VMOVUPS", fmt.Sprintf("VEXTRACTF128 $1, %s, X14", in.a)},
		{2, "VMOVSD", "VPSRLDQ $8, X14, X14"},
		{1, "VMOVSS", ""},
	} {
		f.op("TESTQ $%d, R12", part.elements)
		f.op("JZ stored%d", part.elements)
		f.op("%s X14, (R13)", part.store)
		if part.next != "" {
			f.op("%s", part.next)
			f.op("ADDQ $%d, R13", 4*part.elements)
		}
		f.label(fmt.Sprint("stored", part.elements))
	}
}

func (in x86Instruction) loadBools(f *file) {
	from := in.bytes
	if in.tail {
		// AVX2 cannot mask bytes, so shift them in one by one from the end.
		again := fmt.Sprint("loadByte", in.n)
		f.op("MOVQ CX, R13")
		f.op("XORL R15, R15")
		f.label(again)
		f.op("SHLQ $8, R15")
		f.op("ORB -1(%s)(R13*1), R15", x86Operands[in.n])
		f.op("DECQ R13")
		f.op("CMPQ R13, AX")
		f.op("JGT %s", again)
		f.op("VMOVQ R15, X14")
		from = "X14"
	}
	f.op("VPMOVZXBD %s, %s", from, in.out)
	f.op("VPXOR X14, X14, X14")
	f.op("VPCMPGTD Y14, %s, %s", in.out, in.out)
}

func (in x86Instruction) storeBools(f *file) {
	f.op("VEXTRACTI128 $1, %s, X14", in.a)
	f.op("VPACKSSDW X14, %s, X14", low(in.a))
	f.op("VPACKSSWB X14, X14, X14")
	f.op("VPAND %s, X14, X14", boolOnes)
	if !in.tail {
		f.op("VMOVQ X14, %s", in.bytes)
		return
	}
	f.op("VMOVQ X14, R15")
	f.label("storeByte")
	f.op("MOVB R15, %s", in.bytes)
	f.op("SHRQ $8, R15")
	f.op("INCQ AX")
	f.op("CMPQ AX, CX")
	f.op("JLT storeByte")
}
