package main

import (
	"fmt"
	"slices"
)

func init() {
	generators = append(generators, func() []*file {
		return slices.Concat(
			lanewiseFiles("amd64", lanewiseSet{"avx2", "AVX2", newX86Machine(false)}, lanewiseSet{"avx512", "AVX512", newX86Machine(true)}),
			lanewiseFiles("arm64", lanewiseSet{"neon", "NEON", newNEONMachine}))
	})
}

type lanewiseSet struct {
	name, constant string // the latter is in package isa
	machine        func(f *file, size int) machine
}

func lanewiseFiles(arch string, sets ...lanewiseSet) []*file {
	asm, source := newFile("window/lanewise_"+arch+".s"), newFile("window/lanewise_"+arch+".go")
	asm.line(`#include "go_asm.h"`)
	source.line("package window\n\nimport %q\n\nfunc init() {", "github.com/rdcc/rdcc/runtime/internal/isa")
	declarations := ""
	for _, set := range sets {
		for _, size := range []int{4, 8} {
			name := fmt.Sprintf("%sLanewise%d", set.name, 8*size)
			source.op("lanewiseKernels[lanewiseKey{isa.%s, %d}] = %s", set.constant, size, name)
			declarations += fmt.Sprintf("\n//rdcc:needs lanewise operand_f%d\nfunc %s(args *lanewise)\n", 8*size, name)
			asm.text(name, 8)
			lanewiseKernel{set.machine(asm, size), size}.write()
		}
	}
	source.line("}")
	source.WriteString(declarations)
	return []*file{asm, source}
}

// lanewiseKernel writes the kernel that window/lanewise.go describes.
type lanewiseKernel struct {
	machine
	size int // bytes in an element
}

// lanewiseRows is window's constant. Each row has a general register, for its address
// in a, and the vector register of the same number, for its sum.
const lanewiseRows = 9

// The other general registers.
const (
	lanewiseOffset general = lanewiseRows + iota // of a row or a term
	lanewiseBase                                 // b or c, at the present column
	lanewiseList                                 // the present row or term
	lanewiseColumn                               // in bytes
)

// lanewiseFactor is the vector register for b.
const lanewiseFactor = lanewiseRows

// offsetsBytes is the size of a row or a term, and secondOffset is where its second half is.
const offsetsBytes, secondOffset = 16, 8

func (k lanewiseKernel) write() {
	k.begin("lanewise_channels")
	k.findEnds()

	k.label("rows")
	k.get(lanewiseList, "lanewise_nextRows")
	k.get(lanewiseBase, "lanewise_a")
	for row := range general(lanewiseRows) {
		k.read(row, lanewiseList, int(row)*offsetsBytes)
		k.add(row, lanewiseBase)
	}
	k.zero(lanewiseColumn)
	k.jumpUnlessBelow(lanewiseColumn, "lanewise_wholeBytes", "tail")
	k.label("vector")
	k.column("Whole", false)
	k.addNumber(lanewiseColumn, k.vectorBytes())
	k.jumpIfBelow(lanewiseColumn, "lanewise_wholeBytes", "vector")
	k.label("tail")
	k.jumpUnlessBelow(lanewiseColumn, "lanewise_bytes", "next")
	k.column("Tail", true)

	k.label("next")
	k.get(lanewiseList, "lanewise_nextRows")
	k.addNumber(lanewiseList, lanewiseRows*offsetsBytes)
	k.set("lanewise_nextRows", lanewiseList)
	k.jumpIfBelow(lanewiseList, "lanewise_rowsEnd", "rows")
	k.end()
}

// findEnds sets the fields that the loops compare with.
func (k lanewiseKernel) findEnds() {
	const lengthOfSlice = "+8"
	for _, list := range []string{"lanewise_rows", "lanewise_terms"} {
		k.get(lanewiseList, list)
		k.get(lanewiseOffset, list+lengthOfSlice)
		k.scale(lanewiseOffset, offsetsBytes)
		k.add(lanewiseOffset, lanewiseList)
		k.set(list+"End", lanewiseOffset)
	}
	k.get(lanewiseList, "lanewise_rows")
	k.set("lanewise_nextRows", lanewiseList)
	k.get(lanewiseOffset, "lanewise_channels")
	k.scale(lanewiseOffset, k.size)
	k.set("lanewise_bytes", lanewiseOffset)
	k.roundDown(lanewiseOffset, k.vectorBytes())
	k.set("lanewise_wholeBytes", lanewiseOffset)
}

// column computes one vector of each row. Its labels end in the given word.
func (k lanewiseKernel) column(word string, partial bool) {
	for row := range lanewiseRows {
		k.clear(row)
	}
	k.get(lanewiseBase, "lanewise_b")
	k.add(lanewiseBase, lanewiseColumn)
	k.get(lanewiseList, "lanewise_terms")
	k.jumpUnlessBelow(lanewiseList, "lanewise_termsEnd", "summed"+word)
	k.label("term" + word)
	k.read(lanewiseOffset, lanewiseList, secondOffset)
	k.load(lanewiseFactor, address{lanewiseBase, lanewiseOffset, partial})
	k.read(lanewiseOffset, lanewiseList, 0)
	k.add(lanewiseOffset, lanewiseColumn)
	for row := range lanewiseRows {
		k.mulAdd(row, lanewiseFactor, address{general(row), lanewiseOffset, partial})
	}
	k.addNumber(lanewiseList, offsetsBytes)
	k.jumpIfBelow(lanewiseList, "lanewise_termsEnd", "term"+word)

	k.label("summed" + word)
	k.get(lanewiseBase, "lanewise_c")
	k.add(lanewiseBase, lanewiseColumn)
	k.get(lanewiseList, "lanewise_nextRows")
	eachResult := func(visit func(sum int, at address)) {
		for row := range lanewiseRows {
			k.read(lanewiseOffset, lanewiseList, row*offsetsBytes+secondOffset)
			visit(row, address{lanewiseBase, lanewiseOffset, partial})
		}
	}
	k.zero(lanewiseOffset)
	k.jumpUnlessBelow(lanewiseOffset, "lanewise_accumulate", "store"+word)
	eachResult(k.addFrom)
	k.label("store" + word)
	eachResult(k.store)
}
