package x86

import "github.com/rdcc/rdcc/runtime/internal/vector"

func avx(name string, f form, p prefix, e escape, code byte, set flags) *Opcode {
	return &Opcode{Name: name, form: f, prefix: p, escape: e, code: code, flags: set}
}

// pair has an instruction for lanes of 4 bytes, and its fellow for lanes of 8.
type pair [2]*Opcode

func (p pair) sized(bytes int) *Opcode { return p[bytes/8] }

// floats is a pair that differs in its prefix.
func floats(stem string, f form, code byte) pair {
	return pair{avx(stem+"PS", f, np, x0F, code, 0), avx(stem+"PD", f, x66, x0F, code, evexW1)}
}

// byW is a pair that differs in its W bit.
func byW(stem string, code byte) pair {
	return pair{avx(stem+"PS", rvm, x66, x0F38, code, 0), avx(stem+"PD", rvm, x66, x0F38, code, w1)}
}

// codes is a pair that differs in its opcode.
func codes(narrow, wide string, f form, e escape, narrowCode, wideCode byte) pair {
	return pair{avx(narrow, f, x66, e, narrowCode, 0), avx(wide, f, x66, e, wideCode, evexW1)}
}

func shifts(stem string, digit byte) pair {
	p := codes(stem+"D", stem+"Q", vm, x0F, 0x72, 0x73)
	p[0].digit, p[1].digit = digit, digit
	return p
}

// direct has the vector instructions that are one instruction here, on the same operands.
var direct = map[vector.Op]pair{
	vector.Add:        floats("VADD", rvm, 0x58),
	vector.Sub:        floats("VSUB", rvm, 0x5c),
	vector.Mul:        floats("VMUL", rvm, 0x59),
	vector.Div:        floats("VDIV", rvm, 0x5e),
	vector.Sqrt:       floats("VSQRT", rm, 0x51),
	vector.Larger:     floats("VMAX", rvm, 0x5f),
	vector.Smaller:    floats("VMIN", rvm, 0x5d),
	vector.And:        floats("VAND", rvm, 0x54),
	vector.Or:         floats("VOR", rvm, 0x56),
	vector.Xor:        floats("VXOR", rvm, 0x57),
	vector.Scale:      byW("VSCALEF", 0x2c),
	vector.AddInt:     codes("VPADDD", "VPADDQ", rvm, x0F, 0xfe, 0xd4),
	vector.SubInt:     codes("VPSUBD", "VPSUBQ", rvm, x0F, 0xfa, 0xfb),
	vector.MulInt:     codes("VPMULLD", "VPMULLQ", rvm, x0F38, 0x40, 0x40),
	vector.MulHalves:  {nil, avx("VPMULUDQ", rvm, x66, x0F, 0xf4, evexW1)},
	vector.EqualInt:   {avx("VPCMPEQD", rvm, x66, x0F, 0x76, 0), avx("VPCMPEQQ", rvm, x66, x0F38, 0x29, evexW1)},
	vector.IntToFloat: {avx("VCVTDQ2PS", rm, np, x0F, 0x5b, 0), avx("VCVTQQ2PD", rm, xF3, x0F, 0xe6, w1)},
	vector.FloatToInt: {avx("VCVTTPS2DQ", rm, xF3, x0F, 0x5b, 0), avx("VCVTTPD2QQ", rm, x66, x0F, 0x7a, w1)},
}

// ofMasks has the instructions on AVX-512's mask registers.
var ofMasks = map[vector.Op]*Opcode{
	vector.And: avx("KANDW", rvm, np, x0F, 0x41, vexOnly|l1),
	vector.Or:  avx("KORW", rvm, np, x0F, 0x45, vexOnly|l1),
	vector.Xor: avx("KXORW", rvm, np, x0F, 0x47, vexOnly|l1),
	vector.Not: avx("KNOTW", rm, np, x0F, 0x44, vexOnly),
}

// fused has the forms of each fused multiplication that overwrite a factor and the addend.
var fused = map[vector.Op]struct{ overFactor, overAddend pair }{
	vector.MulAdd:    {byW("VFMADD213", 0xa8), byW("VFMADD231", 0xb8)},
	vector.MulSub:    {byW("VFMSUB213", 0xaa), byW("VFMSUB231", 0xba)},
	vector.NegMulAdd: {byW("VFNMADD213", 0xac), byW("VFNMADD231", 0xbc)},
}

// The immediates of VCMP and of VROUND. None raises an exception.
var (
	predicates    = map[vector.Op]int{vector.Equal: 0x00, vector.Unordered: 0x03, vector.Less: 0x11, vector.LessEqual: 0x12}
	roundingModes = map[vector.Op]int{vector.Round: 8, vector.Floor: 9, vector.Trunc: 11}
)

var (
	vload, vstore = floats("VMOVU", rm, 0x10), floats("VMOVU", mr, 0x11)
	vloadOne      = pair{avx("VMOVSS", rm, xF3, x0F, 0x10, 0), avx("VMOVSD", rm, xF2, x0F, 0x10, evexW1)}
	vstoreOne     = pair{avx("VMOVSS", mr, xF3, x0F, 0x11, 0), avx("VMOVSD", mr, xF2, x0F, 0x11, evexW1)}
	vbroadcast    = codes("VBROADCASTSS", "VBROADCASTSD", rm, x0F38, 0x18, 0x19)
	vgather       = pair{avx("VGATHERDPS", rmv, x66, x0F38, 0x92, 0), avx("VGATHERQPD", rmv, x66, x0F38, 0x93, w1)}
	vcmp          = floats("VCMP", rvm, 0xc2)
	vpcmpgt       = pair{avx("VPCMPGTD", rvm, x66, x0F, 0x66, 0), avx("VPCMPGTQ", rvm, x66, x0F38, 0x37, evexW1)}
	vround        = codes("VROUNDPS", "VROUNDPD", rm, x0F3A, 0x08, 0x09)
	vrndscale     = codes("VRNDSCALEPS", "VRNDSCALEPD", rm, x0F3A, 0x08, 0x09)
	vpsll, vpsrl  = shifts("VPSLL", 6), shifts("VPSRL", 2)
	vblendm       = byW("VBLENDM", 0x65)
	vpmovzxb      = codes("VPMOVZXBD", "VPMOVZXBQ", rm, x0F38, 0x31, 0x32)
	kortest       = pair{avx("KORTESTW", rm, np, x0F, 0x98, vexOnly), avx("KORTESTB", rm, x66, x0F, 0x98, vexOnly)}

	vmovaps      = avx("VMOVAPS", rm, np, x0F, 0x28, 0)
	vmovq        = avx("VMOVQ", rm, x66, x0F, 0x6e, w1)
	vloadBytes   = avx("VMOVDQU8", rm, xF2, x0F, 0x6f, 0)
	vstoreBytes  = avx("VMOVDQU8", mr, xF2, x0F, 0x7f, 0)
	vmaskmovps   = avx("VMASKMOVPS", rvm, x66, x0F38, 0x2c, 0)
	vpbroadcastb = avx("VPBROADCASTB", rm, x66, x0F38, 0x78, 0)
	vpinsrb      = avx("VPINSRB", rvm, x66, x0F3A, 0x20, 0)
	vpextrb      = avx("VPEXTRB", mr, x66, x0F3A, 0x14, 0)
	vpextrw      = avx("VPEXTRW", mr, x66, x0F3A, 0x15, 0)
	vextractf128 = avx("VEXTRACTF128", mr, x66, x0F3A, 0x19, 0)
	vblendvps    = avx("VBLENDVPS", rvm, x66, x0F3A, 0x4a, 0)
	vtestps      = avx("VTESTPS", rm, x66, x0F38, 0x0e, 0)
	vshufps      = avx("VSHUFPS", rvm, np, x0F, 0xc6, 0)
	vpermps      = avx("VPERMPS", rvm, x66, x0F38, 0x16, 0)
	vperm2f128   = avx("VPERM2F128", rvm, x66, x0F3A, 0x06, 0)
	vshuff32x4   = avx("VSHUFF32X4", rvm, x66, x0F3A, 0x23, 0)
	vcvtps2pd    = avx("VCVTPS2PD", rm, np, x0F, 0x5a, 0)
	vcvtpd2psy   = avx("VCVTPD2PSY", rm, x66, x0F, 0x5a, 0)
	vcvtpd2ps    = avx("VCVTPD2PS", rm, x66, x0F, 0x5a, w1)
	vpmovsxdq    = avx("VPMOVSXDQ", rm, x66, x0F38, 0x25, 0)
	vpmovqd      = avx("VPMOVQD", mr, xF3, x0F38, 0x35, 0)
	vptestmb     = avx("VPTESTMB", rvm, x66, x0F38, 0x26, 0)
	vpmovm2b     = avx("VPMOVM2B", rm, xF3, x0F38, 0x28, 0)
	vpabsb       = avx("VPABSB", rm, x66, x0F38, 0x1c, 0)
	vpackssdw    = avx("VPACKSSDW", rvm, x66, x0F, 0x6b, 0)
	vpacksswb    = avx("VPACKSSWB", rvm, x66, x0F, 0x63, 0)
	vpslldq      = &Opcode{Name: "VPSLLDQ", form: vm, prefix: x66, escape: x0F, code: 0x73, digit: 7}
	vpsrldq      = &Opcode{Name: "VPSRLDQ", form: vm, prefix: x66, escape: x0F, code: 0x73, digit: 3}
	kload        = avx("KMOVW", rm, np, x0F, 0x90, vexOnly)
	kstore       = avx("KMOVW", mr, np, x0F, 0x91, vexOnly)
	kxnor        = avx("KXNORW", rvm, np, x0F, 0x46, vexOnly|l1)
	vzeroupper   = avx("VZEROUPPER", bare, np, x0F, 0x77, vexOnly)

	load          = &Opcode{Name: "MOVQ", form: rm, code: 0x8b}
	store         = &Opcode{Name: "MOVQ", form: mr, code: 0x89}
	lea           = &Opcode{Name: "LEAQ", form: rm, code: 0x8d}
	add           = &Opcode{Name: "ADDQ", form: rm, code: 0x03}
	addNumber     = &Opcode{Name: "ADDQ", form: m, code: 0x81}
	decrement     = &Opcode{Name: "DECQ", form: m, code: 0xff, digit: 1}
	xor           = &Opcode{Name: "XORQ", form: rm, code: 0x33}
	compare       = &Opcode{Name: "CMPQ", form: rm, code: 0x3b}
	compareNumber = &Opcode{Name: "CMPQ", form: m, code: 0x81, digit: 7}
	testNumber    = &Opcode{Name: "TESTQ", form: m, code: 0xf7}
	jmp           = &Opcode{Name: "JMP", form: jump, code: 0xe9}
	jz            = &Opcode{Name: "JEQ", form: jump, escape: x0F, code: 0x84}
	jnz           = &Opcode{Name: "JNE", form: jump, escape: x0F, code: 0x85}
	jl            = &Opcode{Name: "JLT", form: jump, escape: x0F, code: 0x8c}
	jge           = &Opcode{Name: "JGE", form: jump, escape: x0F, code: 0x8d}
	jle           = &Opcode{Name: "JLE", form: jump, escape: x0F, code: 0x8e}
	jg            = &Opcode{Name: "JGT", form: jump, escape: x0F, code: 0x8f}
	ret           = &Opcode{Name: "RET", form: bare, code: 0xc3}
)
