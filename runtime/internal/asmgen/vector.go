package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/vector"
	"github.com/rdcc/rdcc/runtime/internal/x86"
)

func init() {
	generators = append(generators, func() (files []*file) {
		for _, set := range vectorSets {
			files = append(files, vectorFiles(set)...)
		}
		return files
	})
}

var vectorSets = []vectorSet{
	{"avx2", "amd64", x86.AVX2, writeX86Kernel},
	{"avx512", "amd64", x86.AVX512, writeX86Kernel},
	{"neon", "arm64", neonTarget, writeNEONKernel},
}

// vectorSet is an instruction set in which to write a kernel for each formula.
type vectorSet struct {
	name, arch string
	target     *vector.Target
	// write writes the body of a kernel.Func, and adds its constants to data.
	write func(f *file, k vectorKernel, data *vector.Data)
}

// vectorKernel is a formula, compiled for one way in which its operands may lie.
type vectorKernel struct {
	vector.Code
	target *vector.Target
	// steps has the bytes between the columns of the result and of each argument.
	steps []int
}

// kernelArguments are the first parameters of a kernel.Func.
var kernelArguments = []string{"dst", "a", "b", "c"}

// dataSymbol names a file's constants.
const dataSymbol = "constants<>"

// writeKernel writes a whole function.
func (set vectorSet) writeKernel(f *file, name string, k vectorKernel, data *vector.Data) {
	if k.Slots == 0 {
		f.text(name, 56)
	} else {
		// The first vector of the frame is spare, since arm64 keeps the return address there.
		f.line("\nTEXT ·%s(SB), $%d-56", name, (k.Slots+1)*set.target.Bytes)
	}
	set.write(f, k, data)
}

// setWriter writes a set's assembly, and the Go that declares and registers it.
type setWriter struct {
	vectorSet
	asm, source  *file
	declarations strings.Builder
	data         vector.Data
}

func vectorFiles(set vectorSet) []*file {
	stem := fmt.Sprintf("kernel/%s_%s", set.name, set.arch)
	w := &setWriter{vectorSet: set, asm: newFile(stem + ".s"), source: newFile(stem + ".go")}
	w.source.line("package kernel\n\nimport \"unsafe\"\n\nfunc init() {")
	for _, f := range formula.All() {
		for _, steps := range layouts(f) {
			name := kernelName(set.name, f, steps)
			var padded [4]int
			copy(padded[:], steps)
			w.source.op("register(%q, %q, %s, %#v, %s)", set.name, f.Op, camel(f.Type.String()), padded, name)
			w.kernel(name, f.Name, single(f, steps).Record(set.target, chain.Unrolling{Rows: 1, Vectors: unrolling(f)}), steps)
		}
	}
	for _, k := range interleavings() {
		name := k.name(set.name)
		w.source.op("registerInterleaver(interleaving{%q, %d, %d, %t}, %d, %s)",
			set.name, k.size, k.lines, k.separates, set.target.Bytes, name)
		w.kernel(name, copyOfFloats(k.size), k.record(set.target), make([]int, 1+k.lines))
	}
	w.transposes()
	w.source.line("}")
	w.source.WriteString(w.declarations.String())
	writeData(w.asm, w.data.Bytes)
	return []*file{w.asm, w.source}
}

// copyOfFloats names the kernel that a faster way of copying elements of a size is kept with.
func copyOfFloats(size int) formula.Name {
	return formula.Name{Op: "copy", Type: map[int]vector.Type{4: vector.F32, 8: vector.F64}[size]}
}

// declare adds a routine's Go declaration, which emitted programs keep only if they need a kernel.
func (w *setWriter) declare(name string, needs formula.Name, parameters string) {
	fmt.Fprintf(&w.declarations, "\n//rdcc:needs %s %v\nfunc %s(%s)\n", needs.Op, needs.Type, name, parameters)
}

// kernel writes a program as a kernel.Func.
func (w *setWriter) kernel(name string, needs formula.Name, p *vector.Program, steps []int) {
	w.declare(name, needs, "dst, a, b, c unsafe.Pointer, l *Layout, rows, cols int")
	k := vectorKernel{p.Allocate(), w.target, steps}
	if k.Slots == 0 {
		w.asm.text(name, 56)
	} else {
		// The frame has a spare vector, since arm64 keeps the return address at its start.
		w.asm.line("\nTEXT ·%s(SB), $%d-56", name, (k.Slots+1)*w.target.Bytes)
	}
	w.write(w.asm, k, &w.data)
}

// single is the chain of one formula, whose operands move by the strides in its layout.
func single(f *formula.Formula, steps []int) chain.Chain {
	const someStride = 1
	link := chain.Link{Formula: f, To: chain.Operand{Row: someStride, Col: steps[0]}, Stored: true}
	for k, step := range steps[1:] {
		link.From = append(link.From, chain.Operand{Place: 1 + k, Row: someStride, Col: step})
	}
	return chain.Chain{Links: []chain.Link{link}, MaxCols: math.MaxInt}
}

// length counts a formula's instructions on AVX-512, which emulates the fewest.
func length(f *formula.Formula) int {
	p := vector.NewProgram(x86.AVX512, f.LaneSize())
	x := p.Load(0, f.Type)
	var args []vector.Value
	for k, t := range f.Args {
		args = append(args, p.Load(1+k, t))
	}
	if f.Updates || f.Identity != nil {
		args = slices.Insert(args, 0, x)
	}
	before := p.Len()
	f.Apply(args...)
	return p.Len() - before
}

// isCommon picks the short formulas on floats, which deserve more code than the rest.
func isCommon(f *formula.Formula) bool {
	return f.Type.Kind() == vector.Float && length(f) <= 8
}

// unrolling trades speed for size. A long formula has enough work of its own to overlap.
func unrolling(f *formula.Formula) int {
	switch {
	case f.Type.Kind() != vector.Float, f.Result != f.Type, length(f) > 50:
		return 1
	case f.Identity != nil, slices.Contains([]string{"copy", "add", "sub", "mul"}, f.Op):
		return 4
	}
	return 2
}

// layouts lists the steps between columns for which a formula has a kernel. A step of 0
// repeats a scalar along the row. Most formulas take no scalars, to keep the assembly
// small: the loop compiler spreads those into vectors, by the kernel "copy".
func layouts(f *formula.Formula) [][]int {
	steps := []int{f.Result.Size()}
	for _, t := range f.Args {
		steps = append(steps, t.Size())
	}
	withScalars := func(operands ...int) []int {
		layout := slices.Clone(steps)
		for _, k := range operands {
			layout[k] = 0
		}
		return layout
	}
	switch {
	case f.Identity != nil:
		return [][]int{withScalars(0)}
	case f.Updates:
		return [][]int{withScalars(3)}
	case f.Op == "copy":
		return [][]int{steps, withScalars(1)}
	case isCommon(f) && f.Op == "select":
		return [][]int{steps, withScalars(2), withScalars(3)}
	case isCommon(f) && len(f.Args) == 2:
		return [][]int{steps, withScalars(1), withScalars(2)}
	}
	return [][]int{steps}
}

// kernelName ends in a letter for each operand: v for a vector, s for a scalar.
func kernelName(set string, f *formula.Formula, steps []int) string {
	letters := ""
	for _, step := range steps {
		letters += map[bool]string{true: "s", false: "v"}[step == 0]
	}
	return set + camel(f.Op, f.Type.String(), letters)
}

func camel(words ...string) string {
	var out strings.Builder
	for word := range strings.SplitSeq(strings.Join(words, "_"), "_") {
		out.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	return out.String()
}

func writeData(f *file, data []byte) {
	f.line("")
	for at := 0; at < len(data); at += 8 {
		f.line("DATA %s+%d(SB)/8, $%#x", dataSymbol, at, binary.LittleEndian.Uint64(data[at:]))
	}
	f.line("GLOBL %s(SB), RODATA|NOPTR, $%d", dataSymbol, len(data))
}
