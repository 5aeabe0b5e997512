package x86

import "github.com/rdcc/rdcc/runtime/internal/vector"

// transfer translates the instructions that read or write memory.
func (t *translator) transfer(in vector.Instruction) {
	out, a := t.result(in), t.vector(in.Args[0])
	slot := At(Frame, in.N*t.target.Bytes)
	switch {
	case in.Op == vector.Load && in.Tail:
		t.loadTail(out, t.element(in), t.mask(in.Args[0]), in.Size)
	case in.Op == vector.Load:
		t.load(out, t.element(in), t.lanes()*in.Size)
	case in.Op == vector.Store && in.Tail:
		t.storeTail(t.element(in), a, t.mask(in.Args[1]), in.Size)
	case in.Op == vector.Store:
		t.store(t.element(in), a, t.lanes()*in.Size)
	case in.Op == vector.Broadcast && in.Size == 1:
		t.emit(vpbroadcastb, out, t.row(in.N, in.Below))
	case in.Op == vector.Broadcast:
		t.emit(vbroadcast.sized(in.Size), out, t.row(in.N, in.Below))
	case in.Op == vector.StoreFirst:
		t.store(t.row(in.N, in.Below), a, in.Size)
	case in.Op == vector.Constant:
		t.emit(vbroadcast.sized(t.size), out, t.constants(in.Data))
	case in.Op == vector.Sequence:
		t.load(out, t.constants(in.Data), t.target.Bytes)
	case in.Op == vector.Lookup:
		t.lookup(out, t.constants(in.Data), a)
	case in.Op == vector.RowLength:
		t.emit(vmovq, out.first(8), Columns)
		t.emit(vbroadcast.sized(t.size), out, out.first(8))
	case in.Op == vector.Spill && out.Class == Mask:
		t.emit(kstore, slot, t.mask(in.Args[0]))
	case in.Op == vector.Spill:
		t.store(slot, a, t.target.Bytes)
	case out.Class == Mask:
		t.emit(kload, out, slot)
	default:
		t.load(out, slot, t.target.Bytes)
	}
}

func (t *translator) constants(data string) Operand {
	return Operand{Class: Constants, N: t.data.Offset(data)}
}

// row is the start of an operand's row that is so many below the current one.
func (t *translator) row(operand, below int) Operand {
	p := t.pointers[operand]
	base := p.Home
	if base.Class != General {
		t.emit(load, address, base)
		base = address
	}
	return At(base, below*p.Stride.N)
}

// element is where a Load or Store starts.
func (t *translator) element(in vector.Instruction) Operand {
	var start Operand
	if in.Displaced {
		t.emit(load, address, At(t.row(in.Entry.Table, 0), 8*in.Entry.Index))
		t.emit(add, address, t.pointers[in.N].Home)
		start = address
	} else {
		start = t.row(in.N, in.Below)
	}
	return At(start, start.N+in.Ahead*t.lanes()*in.Size).indexedBy(column, in.Size)
}

func (t *translator) load(to, from Operand, bytes int) {
	if bytes < 16 {
		t.emit(vloadOne.sized(bytes), to.first(bytes), from)
	} else {
		t.emit(vload[0], to.first(bytes), from)
	}
}

func (t *translator) store(to, from Operand, bytes int) {
	from = from.first(bytes)
	switch {
	case bytes == 1:
		t.emit(vpextrb, to, from, Number(0))
	case bytes == 2:
		t.emit(vpextrw, to, from, Number(0))
	case bytes < 16:
		t.emit(vstoreOne.sized(bytes), to, from)
	default:
		t.emit(vstore[0], to, from)
	}
}

func (t *translator) loadTail(to, from, mask Operand, size int) {
	to = to.first(t.lanes() * size)
	switch {
	case t.wide:
		op := vloadBytes
		if size > 1 {
			op = vload.sized(size)
		}
		in := t.emit(op, to, from)
		in.Mask, in.Zeroing = mask.Register, true
	case size == t.size:
		t.emit(vmaskmovps, to, mask, from)
	case size == 4:
		t.narrowInts(to, mask)
		t.emit(vmaskmovps, to, to, from)
	default:
		// AVX2 cannot mask bytes, so shift them in one by one from the end of the row.
		again := t.newLabel()
		t.emit(direct[vector.Xor][0], to, to, to)
		t.emit(load, counter, Columns)
		t.mark(again)
		t.emit(decrement, counter)
		t.emit(vpslldq, to, to, Number(1))
		t.emit(vpinsrb, to, to, from.indexedBy(counter, 1), Number(0))
		t.emit(compare, counter, column)
		t.emit(jg, again)
	}
}

func (t *translator) storeTail(to, from, mask Operand, size int) {
	if t.wide {
		op := vstoreBytes
		if size > 1 {
			op = vstore.sized(size)
		}
		t.emit(op, to, from.first(t.lanes()*size)).Mask = mask.Register
		return
	}
	// AVX2's masked store is slow on AMD's cores, so write a piece for each bit of the tail's length.
	rest := t.scratch.first(16)
	t.emit(lea, counter, to)
	t.emit(vmovaps, rest, from.first(16))
	for elements := t.lanes() / 2; elements > 0; elements /= 2 {
		skip, bytes := t.newLabel(), elements*size
		t.emit(testNumber, Columns, Number(elements))
		t.emit(jz, skip)
		t.store(At(counter, 0), rest, bytes)
		if bytes == 16 {
			t.emit(vextractf128, rest, from, Number(1))
		} else if elements > 1 {
			t.emit(vpsrldq, rest, rest, Number(bytes))
		}
		if elements > 1 {
			t.emit(addNumber, counter, Number(bytes))
		}
		t.mark(skip)
	}
}

func (t *translator) lookup(out, table, indices Operand) {
	t.emit(lea, counter, table)
	elements, mask := At(counter, 0).indexedBy(indices, t.size), t.allTrue()
	if t.wide {
		t.emit(vgather.sized(t.size), out, elements).Mask = mask.Register
	} else {
		t.emit(vgather.sized(t.size), out, elements, mask)
	}
}

// convert translates the instructions between lanes and narrower elements.
func (t *translator) convert(in vector.Instruction) {
	out, a, half := t.result(in), t.vector(in.Args[0]), t.target.Bytes/2
	switch {
	case in.Op == vector.WidenFloat:
		t.emit(vcvtps2pd, out, a.first(half))
	case in.Op == vector.WidenInt:
		t.emit(vpmovsxdq, out, a.first(half))
	case in.Op == vector.NarrowFloat && t.wide:
		t.emit(vcvtpd2ps, out.first(half), a)
	case in.Op == vector.NarrowFloat:
		t.emit(vcvtpd2psy, out.first(half), a)
	case in.Op == vector.NarrowInt:
		t.narrowInts(out.first(half), a)
	case in.Op == vector.BytesToMask && t.wide:
		t.emit(vptestmb, out, a.first(16), a.first(16))
	case in.Op == vector.BytesToMask:
		t.emit(vpmovzxb.sized(t.size), out, a.first(16))
		t.emit(direct[vector.Xor][0], t.scratch, t.scratch, t.scratch)
		t.emit(vpcmpgt.sized(t.size), out, out, t.scratch)
	default:
		t.maskToBytes(out.first(16), t.mask(in.Args[0]))
	}
}

func (t *translator) narrowInts(out, a Operand) {
	if t.wide {
		t.emit(vpmovqd, out, a)
		return
	}
	const evenParts = 0b10_00_10_00
	upper := t.scratch.first(16)
	t.emit(vextractf128, upper, a, Number(1))
	t.emit(vshufps, out, a.first(16), upper, Number(evenParts))
}

// maskToBytes makes bytes of −1 and 0, and takes their absolute values.
func (t *translator) maskToBytes(out, mask Operand) {
	if t.wide {
		t.emit(vpmovm2b, out, mask)
	} else {
		upper := t.scratch.first(16)
		t.emit(vextractf128, upper, mask, Number(1))
		t.emit(vpackssdw, out, mask.first(16), upper)
		if t.size == 8 {
			t.emit(vpackssdw, out, out, out)
		}
		t.emit(vpacksswb, out, out, out)
	}
	t.emit(vpabsb, out, out)
}
