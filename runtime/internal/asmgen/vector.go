package main

import (
	"cmp"
	"math"
	"slices"
)

// vec is a vector of 32-bit lanes, or a mask with a truth value for each lane.
type vec struct {
	isMask   bool
	register int
	pinned   bool // it keeps its register from one block to the next
}

// vecOp is an operation that every backend provides.
type vecOp int

const (
	vecLoad      vecOp = iota // from operand n
	vecStore                  // to operand n
	vecLoadBool               // bytes to a mask
	vecStoreBool              // a mask to bytes
	vecRepeat                 // the first element of operand n, in every lane
	vecStoreOne               // the first lane, to operand n
	vecConstant               // the bits n, in every lane
	vecMove
	vecPad  // a, with b in the lanes past the end of the row
	vecSwap // exchanges lanes that are n apart

	vecAdd
	vecSub
	vecMul
	vecDiv
	vecSqrt
	vecMulAdd  // a·b + c, rounded once
	vecLarger  // a if a > b, and otherwise b
	vecSmaller // a if a < b, and otherwise b

	vecAnd
	vecOr
	vecXor
	vecAddInt
	vecSubInt
	vecShiftLeft  // by n
	vecShiftRight // by n, keeping the sign
	vecFromInt

	vecEqual
	vecEqualInt
	vecLess
	vecLessEqual
	vecBoth   // of two masks
	vecEither // of two masks
	vecChoose // b where the mask a is true, and otherwise c
)

type vecInstruction struct {
	op     vecOp
	result *vec
	args   []*vec
	n      int
	ahead  int // vectors past the part of the row that the block is written for
}

// block records straight-line vector code, independent of any instruction set.
type block struct {
	code      []vecInstruction
	constants map[uint32]*vec // those already in pinned registers
	keepsNaN  bool            // see vectorTarget
}

func (b *block) record(op vecOp, n int, args ...*vec) *vec {
	masks := []vecOp{vecLoadBool, vecEqual, vecEqualInt, vecLess, vecLessEqual, vecBoth, vecEither}
	result := &vec{isMask: slices.Contains(masks, op)}
	b.code = append(b.code, vecInstruction{op: op, result: result, args: args, n: n})
	return result
}

func (b *block) do(op vecOp, args ...*vec) *vec { return b.record(op, 0, args...) }

// into makes the last instruction leave its result in a pinned register.
func (b *block) into(pinned *vec) { b.code[len(b.code)-1].result = pinned }

func (b *block) bits(n uint32) *vec {
	if v, ok := b.constants[n]; ok {
		return v
	}
	return b.record(vecConstant, int(n))
}

func (b *block) number(x float64) *vec { return b.bits(math.Float32bits(float32(x))) }

func (b *block) add(x, y *vec) *vec       { return b.do(vecAdd, x, y) }
func (b *block) sub(x, y *vec) *vec       { return b.do(vecSub, x, y) }
func (b *block) mul(x, y *vec) *vec       { return b.do(vecMul, x, y) }
func (b *block) div(x, y *vec) *vec       { return b.do(vecDiv, x, y) }
func (b *block) mulAdd(x, y, z *vec) *vec { return b.do(vecMulAdd, x, y, z) }
func (b *block) less(x, y *vec) *vec      { return b.do(vecLess, x, y) }
func (b *block) choose(m, x, y *vec) *vec { return b.do(vecChoose, m, x, y) }

// interleave zips blocks of the same code, each for the next vector of a row, so
// that their chains of dependent instructions overlap. They share their constants.
func interleave(blocks []*block) *block {
	zipped, shared := new(block), map[*vec]*vec{}
	for i, first := range blocks[0].code {
		for ahead, b := range blocks {
			in := b.code[i]
			if ahead > 0 && in.op == vecConstant {
				shared[in.result] = first.result
				continue
			}
			in.ahead, in.args = ahead, slices.Clone(in.args)
			for k, arg := range in.args {
				in.args[k] = cmp.Or(shared[arg], arg)
			}
			zipped.code = append(zipped.code, in)
		}
	}
	return zipped
}

// registerPool hands out the registers of one kind.
type registerPool []int

func (p *registerPool) take() int {
	r := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return r
}

// assign gives a register to each value. A result takes the register of an
// argument that dies, where there is one. Masks come from the pool of vectors if
// they have none of their own.
func (b *block) assign(vectors, masks registerPool) {
	vectors, masks = slices.Clone(vectors), slices.Clone(masks)
	pool := func(v *vec) *registerPool {
		if v.isMask && masks != nil {
			return &masks
		}
		return &vectors
	}
	lastUse := map[*vec]int{}
	for i, in := range b.code {
		for _, v := range append([]*vec{in.result}, in.args...) {
			lastUse[v] = i
		}
	}
	release := func(v *vec, now int) {
		if !v.pinned && lastUse[v] == now {
			*pool(v), lastUse[v] = append(*pool(v), v.register), -1
		}
	}
	for i, in := range b.code {
		for _, a := range in.args {
			release(a, i)
		}
		if !in.result.pinned {
			in.result.register = pool(in.result).take()
			release(in.result, i)
		}
	}
}
