package c

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/lower/emit/internal/module"
	"github.com/rdcc/rdcc/runtime"
)

// program writes the steps of one function.
type program struct {
	*writer
	*runtime.Code
	prefix   string
	arrays   []string // for each buffer, the array that holds it
	offsets  []int    // and where in that
	declared map[int]bool
	ends     [len(cTypes)]int // of its temporaries, in the arena of each type
	bodies   int              // of maps and scans, so far
}

func (w *writer) emptyProgram(code *runtime.Code, prefix string) *program {
	buffers := len(code.Buffers)
	return &program{
		writer: w, Code: code, prefix: prefix,
		arrays: make([]string, buffers), offsets: make([]int, buffers), declared: map[int]bool{},
	}
}

func newProgram(w *writer, f *module.Function) *program {
	code := f.Last()
	p := w.emptyProgram(code, strings.ToLower(f.Name)+"_step")
	for _, port := range f.VariablePorts(code) {
		p.arrays[port.Buffer] = fmt.Sprint("variable", w.variables[port.Name])
	}
	for i, port := range f.CallerPorts(code) {
		p.arrays[port.Buffer] = fmt.Sprint("port", i)
	}
	p.placeTemporaries([len(cTypes)]int{})
	return p
}

// placeTemporaries keeps the plan of the arena for each type, but closes its gaps.
// They come after the given number of elements.
func (p *program) placeTemporaries(starts [len(cTypes)]int) {
	var order []int
	for i, b := range p.Buffers {
		if b.Storage == runtime.Temporary {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.Buffers[a].Offset, p.Buffers[b].Offset) })
	var end, skipped [len(cTypes)]int
	for _, i := range order {
		b := p.Buffers[i]
		t, start := b.DType, b.Offset/b.DType.Size()
		skipped[t] += max(start-end[t], 0)
		end[t] = max(end[t], start+b.Len)
		p.arrays[i] = fmt.Sprint("arena_", t)
		p.offsets[i] = starts[t] + start - skipped[t]
	}
	for t := range p.ends {
		p.ends[t] = starts[t] + end[t] - skipped[t]
	}
}

// array returns the array that holds a view, and the position of the view's first element.
func (p *program) array(v runtime.View) (name string, offset int) {
	switch b := p.Buffers[v.Buffer]; {
	case b.Storage == runtime.Temporary:
		p.arenas[b.DType] = max(p.arenas[b.DType], p.offsets[v.Buffer]+b.Len, 1)
	case b.Storage == runtime.Constant && !p.declared[v.Buffer]:
		p.declared[v.Buffer] = true
		p.arrays[v.Buffer] = fmt.Sprint(p.prefix, "_constant", v.Buffer)
		fmt.Fprintf(&p.data, "\nstatic const %s %s[%d]%s;\n", cTypes[b.DType], p.arrays[v.Buffer], max(b.Len, 1), cmp.Or(initializer(b.DType, b.Data), " = {0}"))
	}
	return p.arrays[v.Buffer], p.offsets[v.Buffer] + v.Offset
}

func (p *program) pointer(v runtime.View) string {
	if size(v.Shape) == 0 {
		v.Offset = 0
	}
	name, offset := p.array(v)
	return fmt.Sprint(name, " + ", offset)
}

func (p *program) typeOf(v runtime.View) runtime.DType { return p.Buffers[v.Buffer].DType }

func size(shape []int) int {
	n := 1
	for _, length := range shape {
		n *= length
	}
	return n
}

func (p *program) step(step runtime.Step) error {
	switch s := step.(type) {
	case *runtime.Loop:
	case *runtime.MatMul:
		p.matMul(s)
	case *runtime.Gather:
		p.rows("gather", s.Table, s.Indices, s.Out)
	case *runtime.ScatterAdd:
		if !s.Accumulate && !s.Replace {
			p.printf("    for (ptrdiff_t i = 0; i < %d; i++) (%s)[i] = 0;\n", size(s.Out.Shape), p.pointer(s.Out))
		}
		p.rows(s.Name(), s.Out, s.Indices, s.Updates)
	case *runtime.ArgSort:
		p.argSort(s)
	case *runtime.Linalg:
		p.linalg(s)
	case *runtime.CumSum:
		p.printf("    %s(%s, %s, %s);\n", p.helper("cumsum", p.typeOf(s.In)), p.pointer(s.In), p.pointer(s.Out), numbers(s.In.Shape...))
	case *runtime.Conv:
		reads, writes := s.Operands()
		p.window(s.Window, s.X, s.Y)
		p.printf("    %s(&window, %d, %d, %s, %s, %s);\n", p.helper("conv", p.typeOf(s.X)), s.Solve, s.Groups, p.pointer(*reads[0]), p.pointer(*reads[1]), p.pointer(*writes[0]))
	case *runtime.Pool:
		reads, writes := s.Operands()
		positions := "NULL"
		if s.Mode != runtime.PoolSum {
			positions = "(int32_t *)(" + p.pointer(s.Positions) + ")"
		}
		p.window(s.Window, s.Image, s.Windows)
		p.printf("    %s(&window, %d, %d, %s, %s, %s);\n", p.helper("pool", p.typeOf(s.Image)), s.Mode, bit(s.Transposed), p.pointer(*reads[0]), p.pointer(*writes[0]), positions)
	case *runtime.Map:
		return p.mapStep(s)
	case *runtime.Scan:
		return p.scan(s)
	default:
		return fmt.Errorf("%s cannot be written in C", step.Name())
	}
	if l := step.Fused(); l != nil {
		return p.loop(l)
	}
	return nil
}

func numbers(list ...int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(list), "[]"), " ", ", ")
}

func (p *program) matMul(s *runtime.MatMul) {
	if size(s.Out.Shape) == 0 {
		return
	}
	r := len(s.Out.Shape) - 2
	operand := func(v runtime.View) string {
		batch := runtime.View{Shape: v.Shape[:r], Strides: v.Strides[:r]}
		return fmt.Sprintf("%s + %s, %s", p.pointer(v), position(batch, 0, "r", 1), numbers(v.Strides[r:]...))
	}
	p.printf("    for (ptrdiff_t r = 0; r < %d; r++)\n        %s(%s, %s, %s, %s);\n", size(s.Out.Shape[:r]), p.helper("matmul", p.typeOf(s.Out)),
		numbers(s.Out.Shape[r], s.Out.Shape[r+1], s.A.Shape[r+1]), operand(s.A), operand(s.B), operand(s.Out))
}

func (p *program) rows(helper string, table, indices, list runtime.View) {
	p.printf("    if (%s(%s, %s, %s, %s)) return 1;\n", p.helper(helper, p.typeOf(table), p.typeOf(indices)),
		p.pointer(table), p.pointer(indices), p.pointer(list), numbers(table.Shape[0], table.Shape[1], list.Shape[1], table.Shape[2]))
}

// window declares a geometry, led by axes of length 1 so that it has three.
func (p *program) window(w runtime.Window, image, windows runtime.View) {
	p.helpers["0 window"] = windowSource
	last := len(image.Shape) - 1
	var lists []string
	add := func(list []int, leading int) {
		three := append(slices.Repeat([]int{leading}, 3-len(list)), list...)
		lists = append(lists, "{"+numbers(three...)+"}")
	}
	for _, list := range [][]int{image.Shape[1:last], windows.Shape[1:last], w.Size, w.Stride, w.Dilation} {
		add(list, 1)
	}
	add(w.Padding, 0)
	p.printf("    static const struct window window = {%s, %s};\n", numbers(image.Shape[0], image.Shape[last], windows.Shape[last]), strings.Join(lists, ", "))
}
