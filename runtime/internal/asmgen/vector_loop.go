package main

import (
	"fmt"
	"slices"
	"strings"
)

func init() {
	generators = append(generators, func() []*file {
		return slices.Concat(vectorFiles(newX86(false)), vectorFiles(newX86(true)))
	})
}

// vectorBackend is an instruction set in which to write the vector kernels.
type vectorBackend interface {
	target() vectorTarget
	// rows writes a kernel's body, which visits each row of so many operands.
	rows(f *file, operands int, loop rowLoop)
	instruction(f *file, in vecInstruction, at rowPart)
	// data writes what the instructions so far refer to.
	data(f *file)
}

type vectorTarget struct {
	set, arch      string
	lanes          int
	vectors, masks registerPool // masks is nil if they live in vector registers
	keepsNaN       bool         // vecLarger and vecSmaller give NaN if either argument is NaN
}

// rowPart is a vector's worth of a row.
type rowPart struct {
	ahead int  // vectors past the current column
	tail  bool // the row ends within it
}

// rowLoop has the pieces of a kernel, each of which writes its own code.
type rowLoop struct {
	unroll               int
	setup, start, finish func() // once; before each row; after each row
	vector               func(rowPart)
	together             func() // if not nil, it writes a whole unrolled turn
}

// turn writes the code for so many whole vectors: one, or unroll.
func (l rowLoop) turn(vectors int) {
	if vectors > 1 && l.together != nil {
		l.together()
		return
	}
	for i := range vectors {
		l.vector(rowPart{ahead: i})
	}
}

// temporaries is the number of registers that a block may need for itself.
const temporaries = 8

// longChains is how many vectors a long kernel works on at once.
const longChains = 2

// kernelWriter writes one kernel.
type kernelWriter struct {
	backend   vectorBackend
	file      *file
	free      registerPool
	constants map[uint32]*vec
}

func (w *kernelWriter) pin() *vec { return &vec{register: w.free.take(), pinned: true} }

func (w *kernelWriter) write(at rowPart, record func(*block)) { w.writeMany(1, at, record) }

// writeMany writes a block for each of so many vectors, interleaved.
func (w *kernelWriter) writeMany(vectors int, at rowPart, record func(*block)) {
	blocks := make([]*block, vectors)
	for i := range blocks {
		blocks[i] = &block{constants: w.constants, keepsNaN: w.backend.target().keepsNaN}
		record(blocks[i])
	}
	b := interleave(blocks)
	b.assign(w.free, w.backend.target().masks)
	for _, in := range b.code {
		w.backend.instruction(w.file, in, rowPart{at.ahead + in.ahead, at.tail})
	}
}

// hoist keeps as many of a block's constants in registers as there is room for.
func (w *kernelWriter) hoist(b *block, spare int) {
	for _, in := range b.code {
		if bits := uint32(in.n); in.op == vecConstant && w.constants[bits] == nil && len(w.free) > spare {
			in.result = w.pin()
			w.constants[bits] = in.result
			w.backend.instruction(w.file, in, rowPart{})
		}
	}
}

func (w *kernelWriter) mapLoop(k mapKernel, form string) rowLoop {
	scalars := make([]*vec, len(form))
	for i := range form {
		if form[i] == 's' {
			scalars[i] = w.pin()
		}
	}
	body := func(b *block) {
		args := slices.Clone(scalars)
		for i := 1; i < len(form); i++ {
			if k.types[i] == 'b' {
				args[i] = b.record(vecLoadBool, i)
			} else if args[i] == nil {
				args[i] = b.record(vecLoad, i)
			}
		}
		if result := k.body(b, args[1:]); k.types[0] == 'b' {
			b.do(vecStoreBool, result)
		} else {
			b.do(vecStore, result)
		}
	}
	var trial block
	body(&trial)
	loop := rowLoop{
		unroll: 4,
		setup:  func() { w.hoist(&trial, temporaries) },
		start: func() {
			for i, s := range scalars {
				if s != nil {
					w.backend.instruction(w.file, vecInstruction{op: vecRepeat, result: s, n: i}, rowPart{})
				}
			}
		},
		vector: func(at rowPart) { w.write(at, body) },
		finish: func() {},
	}
	if len(trial.code) > 16 {
		loop.unroll, loop.together = longChains, func() { w.writeMany(longChains, rowPart{}, body) }
		loop.setup = func() { w.hoist(&trial, longChains*temporaries) }
	}
	return loop
}

// foldLoop keeps four running totals, so that the additions overlap.
func (w *kernelWriter) foldLoop(k foldKernel) rowLoop {
	identity, totals := w.pin(), []*vec{w.pin(), w.pin(), w.pin(), w.pin()}
	once := func(record func(*block)) func() { return func() { w.write(rowPart{}, record) } }
	return rowLoop{
		unroll: len(totals),
		setup:  once(func(b *block) { b.number(k.identity); b.into(identity) }),
		start: once(func(b *block) {
			for _, total := range totals {
				b.do(vecMove, identity)
				b.into(total)
			}
		}),
		vector: func(at rowPart) {
			w.write(at, func(b *block) {
				x := b.record(vecLoad, 1)
				if at.tail {
					x = b.do(vecPad, x, identity)
				}
				k.combine(b, totals[at.ahead], x)
				b.into(totals[at.ahead])
			})
		},
		finish: once(func(b *block) {
			total := k.combine(b, k.combine(b, totals[0], totals[1]), k.combine(b, totals[2], totals[3]))
			for apart := w.backend.target().lanes / 2; apart > 0; apart /= 2 {
				total = k.combine(b, total, b.record(vecSwap, apart, total))
			}
			b.do(vecStoreOne, total)
		}),
	}
}

// vectorFiles returns a backend's assembly, and the Go that declares and lists it.
func vectorFiles(backend vectorBackend) []*file {
	t := backend.target()
	stem := fmt.Sprintf("kernel/%s_%s", t.set, t.arch)
	asm, source := newFile(stem+".s"), newFile(stem+".go")
	source.line("package kernel\n\nimport \"unsafe\"\n\nfunc init() {")
	var declarations []string
	add := func(op, typ, types, form string, loop func(*kernelWriter) rowLoop) {
		name := t.set + camel(op, types, form)
		operand := map[string]string{"f": "F32", "i": "I32", "b": "Bool"}[typ]
		declarations = append(declarations, fmt.Sprintf(
			"//rdcc:needs %s %s\nfunc %s(dst, a, b, c unsafe.Pointer, l *Layout, rows, cols int)", op, strings.ToLower(operand), name))
		source.op("register(%q, Name{%q, %s}, %#v, %s)", t.set, op, operand, columnStrides(types, form), name)
		asm.text(name, 56)
		backend.rows(asm, len(form), loop(&kernelWriter{backend, asm, slices.Clone(t.vectors), map[uint32]*vec{}}))
	}
	for _, k := range mapKernels {
		for _, form := range k.forms() {
			add(k.op, k.types[len(k.types)-1:], k.types, form, func(w *kernelWriter) rowLoop { return w.mapLoop(k, form) })
		}
	}
	for _, k := range poolKernels {
		add(k.op, "f", k.types, "vvvs", func(w *kernelWriter) rowLoop { return w.mapLoop(k, "vvvs") })
	}
	for _, k := range foldKernels {
		add(k.op, "f", "ff", "sv", func(w *kernelWriter) rowLoop { return w.foldLoop(k) })
	}
	backend.data(asm)
	source.line("}\n")
	source.line("%s", strings.Join(declarations, "\n\n"))
	return []*file{asm, source}
}

func columnStrides(types, form string) (strides [4]int) {
	for i := range form {
		if form[i] == 'v' {
			strides[i] = map[byte]int{'f': 4, 'i': 4, 'b': 1}[types[i]]
		}
	}
	return strides
}

func camel(words ...string) string {
	var out strings.Builder
	for word := range strings.SplitSeq(strings.Join(words, "_"), "_") {
		out.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	return out.String()
}
