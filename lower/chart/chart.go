package chart

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/draw"
	"github.com/rdcc/rdcc/runtime"
)

// Options are a chart's settings. The zero value is ready to use.
type Options struct {
	Title    string
	MaxSteps int // as MaxOperations in [draw.Style]
}

// Of lays a program out, ready to be written as SVG, HTML or DOT.
func Of(program *runtime.Program, options Options) (*draw.Picture, error) {
	if program == nil || program.Code() == nil {
		return nil, errors.New("there is no program to draw")
	}
	code := program.Code()
	f := flow{code: code, current: map[int]int32{}}
	style := draw.Style{
		Title: options.Title, MaxOperations: options.MaxSteps,
		Operation: func(x int) draw.Operation { return f.operations[x] },
		Wire:      func(wire int) string { return f.wires[wire] },
	}
	var source, target []int32
	for _, p := range code.Inputs {
		source, style.Source = append(source, f.write(p.Buffer, p.Shape)), append(style.Source, p.Name)
	}
	for _, step := range code.Steps {
		f.step(step)
	}
	for _, p := range code.Outputs {
		target, style.Target = append(target, f.read(p.Buffer)), append(style.Target, p.Name)
	}
	d, err := f.builder.Build(source, target)
	if err != nil {
		return nil, err
	}
	return draw.New(d, style)
}

// flow turns steps that overwrite buffers into a diagram.
type flow struct {
	code       *runtime.Code
	builder    graph.Builder
	operations []draw.Operation
	wires      []string
	current    map[int]int32 // the wire for what each buffer holds now
}

func (f *flow) add(op draw.Operation, inputs, outputs []int32) {
	f.builder.Operation(0, inputs, outputs)
	f.operations = append(f.operations, op)
}

// write starts a new wire for a buffer.
func (f *flow) write(buffer int, shape []int) int32 {
	sizes := strings.ReplaceAll(fmt.Sprint(shape), " ", ",")
	f.wires = append(f.wires, fmt.Sprintf("b%d %v%s", buffer, f.code.Buffers[buffer].DType, sizes))
	f.current[buffer] = f.builder.Wire(0)
	return f.current[buffer]
}

func (f *flow) read(buffer int) int32 {
	if _, written := f.current[buffer]; !written {
		b := f.code.Buffers[buffer]
		wire := f.write(buffer, []int{b.Len})
		if b.Storage == runtime.Constant {
			f.add(draw.Operation{Text: "constant", Shape: draw.Tag}, nil, []int32{wire})
		}
	}
	return f.current[buffer]
}

func (f *flow) step(step runtime.Step) {
	var inputs, outputs []int32
	read, written := map[int]bool{}, map[int]bool{}
	input := func(buffer int) {
		if !read[buffer] {
			read[buffer], inputs = true, append(inputs, f.read(buffer))
		}
	}
	// An epilogue loads its own step's result, which is no input.
	own := map[int]bool{}
	reads, writes := step.Operands()
	for _, v := range reads {
		input(v.Buffer)
	}
	for _, v := range writes {
		own[v.Buffer] = true
	}
	reads, writes = runtime.Operands(step)
	for _, v := range reads {
		if !own[v.Buffer] {
			input(v.Buffer)
		}
	}
	for _, v := range writes {
		if written[v.Buffer] {
			continue
		}
		shape := v.Shape
		if length := f.code.Buffers[v.Buffer].Len; elements(shape) < length {
			// The rest of the buffer passes through the step.
			if _, ok := f.current[v.Buffer]; ok {
				input(v.Buffer)
			}
			shape = []int{length}
		}
		written[v.Buffer], outputs = true, append(outputs, f.write(v.Buffer, shape))
	}
	f.add(box(step), inputs, outputs)
}

// box lists what is fused into a step under its name, in short lines.
func box(step runtime.Step) draw.Operation {
	const wordsPerLine = 3
	name, fused, _ := strings.Cut(runtime.Describe(step), ": ")
	op := draw.Operation{Text: name}
	for words := range slices.Chunk(strings.Fields(fused), wordsPerLine) {
		op.Notes = append(op.Notes, strings.Join(words, " "))
	}
	return op
}

func elements(shape []int) int {
	n := 1
	for _, length := range shape {
		n *= length
	}
	return n
}
