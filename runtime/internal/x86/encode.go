package x86

import "encoding/binary"

// Encode returns the data followed by the machine code, and the offset of the code.
// Both refer to each other only by relative addresses.
func Encode(code []Instruction, data []byte) (image []byte, entry int) {
	const alignment = 64
	e := encoder{labels: map[int]int{}}
	e.put(data...)
	e.put(make([]byte, -len(data)&(alignment-1))...)
	entry = len(e.bytes)
	for i := range code {
		e.instruction(&code[i])
	}
	for _, j := range e.jumps {
		binary.LittleEndian.PutUint32(e.bytes[j.end-4:], uint32(e.labels[j.label]-j.end))
	}
	return e.bytes, entry
}

type encoder struct {
	bytes  []byte
	labels map[int]int // the offset of each
	jumps  []pendingJump
}

// pendingJump is a jump whose last four bytes await the distance to its label.
type pendingJump struct{ end, label int }

func (e *encoder) put(bytes ...byte) { e.bytes = append(e.bytes, bytes...) }

func (e *encoder) put32(n int) { e.bytes = binary.LittleEndian.AppendUint32(e.bytes, uint32(n)) }

// fields has an instruction's operands by the fields that encode them.
type fields struct {
	reg, vvvv uint8
	rm        Operand
	immediate Operand
}

func (in *Instruction) fields() fields {
	o := &in.Operands
	switch in.form {
	case rm:
		return fields{reg: o[0].Register, rm: o[1], immediate: o[2]}
	case mr:
		return fields{rm: o[0], reg: o[1].Register, immediate: o[2]}
	case rvm:
		return fields{reg: o[0].Register, vvvv: o[1].Register, rm: o[2], immediate: o[3]}
	case rmv:
		return fields{reg: o[0].Register, rm: o[1], vvvv: o[2].Register}
	case vm:
		return fields{reg: in.digit, vvvv: o[0].Register, rm: o[1], immediate: o[2]}
	}
	return fields{reg: in.digit, rm: o[0], immediate: o[1]}
}

func (e *encoder) instruction(in *Instruction) {
	if in.Opcode == nil {
		e.labels[in.Operands[0].N] = len(e.bytes)
		return
	}
	if in.form == jump {
		if in.escape == x0F {
			e.put(0x0f)
		}
		e.put(in.code, 0, 0, 0, 0)
		e.jumps = append(e.jumps, pendingJump{len(e.bytes), in.Operands[0].N})
		return
	}
	f := in.fields()
	switch {
	case in.evex:
		e.evex(in, f)
	case in.escape != legacy:
		e.vex(in, f)
	case in.form != bare:
		const rexW = 0x48
		e.put(rexW | f.extensions())
	}
	e.put(in.code)
	if in.form == bare {
		return
	}
	e.modRM(f.reg, f.rm)
	switch {
	case f.immediate.Class == Absent:
	case f.immediate.Class == Vector: // the fourth register of a blend
		e.put(f.immediate.Register << 4)
	case in.escape == legacy:
		e.put32(f.immediate.N)
	default:
		e.put(byte(f.immediate.N))
	}
}

func bit(register uint8, n int) byte { return register >> n & 1 }

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// extensions returns the bits R, X and B, which extend register numbers beyond 7.
func (f fields) extensions() byte {
	x := bit(f.rm.Index, 3)
	if f.rm.Class == Vector {
		x = bit(f.rm.Register, 4)
	}
	return bit(f.reg, 3)<<2 | x<<1 | bit(f.rm.Register, 3)
}

// length is 0, 1 or 2 as the widest operand has 16, 32 or 64 bytes.
func (in *Instruction) length() byte {
	length := flag(in.flags&l1 != 0)
	for _, o := range in.Operands {
		length = max(length, o.Bytes/32)
	}
	return length
}

// vex writes the three-byte VEX prefix, which holds register bits inverted.
func (e *encoder) vex(in *Instruction, f fields) {
	w := flag(in.flags&w1 != 0)
	e.put(0xc4,
		^f.extensions()<<5|byte(in.escape),
		w<<7|(^f.vvvv&15)<<3|in.length()<<2|byte(in.prefix))
}

func (e *encoder) evex(in *Instruction, f fields) {
	w := flag(in.flags&(w1|evexW1) != 0)
	// A gather has no vvvv, and takes that field's top bit for its index.
	highV := bit(f.vvvv, 4) | bit(f.rm.Index, 4)
	e.put(0x62,
		^f.extensions()<<5|(1^bit(f.reg, 4))<<4|byte(in.escape),
		w<<7|(^f.vvvv&15)<<3|1<<2|byte(in.prefix),
		flag(in.Zeroing)<<7|in.length()<<5|(1^highV)<<3|in.Mask)
}

// modRM writes the ModRM byte and the address after it. A displacement has four
// bytes unless it is zero, since EVEX scales a short one by the size of the operand.
func (e *encoder) modRM(reg uint8, o Operand) {
	const (
		shortDisplacement, longDisplacement, isRegister = 1, 2, 3 // modes
		hasSIB, isRelative                              = 4, 5    // in the r/m field
		noIndex                                         = 4
	)
	pack := func(high, middle, low uint8) byte { return high<<6 | middle&7<<3 | low&7 }
	switch o.Class {
	case Constants: // no instruction on these has an immediate
		e.put(pack(0, reg, isRelative))
		e.put32(o.N - len(e.bytes) - 4)
	case Memory:
		sib := pack(0, noIndex, o.Register)
		if o.Scale > 0 {
			sib = pack([...]uint8{1: 0, 2: 1, 4: 2, 8: 3}[o.Scale], o.Index, o.Register)
		}
		if o.N == 0 {
			e.put(pack(shortDisplacement, reg, hasSIB), sib, 0)
			return
		}
		e.put(pack(longDisplacement, reg, hasSIB), sib)
		e.put32(o.N)
	default:
		e.put(pack(isRegister, reg, o.Register))
	}
}
