package main

import (
	"fmt"
	"strings"

	"github.com/rdcc/rdcc/runtime/internal/toomcook"
	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// This file writes the kernels that window/tile.go describes.

func init() {
	generators = append(generators, func() (files []*file) {
		for _, set := range vectorSets {
			files = append(files, tileFiles(set)...)
		}
		return files
	})
}

// The operands of a tile kernel.
const (
	tileResult = iota
	tileSource
	tileTable
	tileExtra
)

type tileKernel struct {
	name, feature string
	extra         func(vector.Type) vector.Type // the type of that operand
	// record writes the work on one vector of channels.
	record func(p *vector.Program, t vector.Type)
}

func tileKernels() []tileKernel {
	kernels := []tileKernel{largestKernel(4), largestKernel(9)}
	for _, points := range []int{4, 6} {
		a, g, bT := toomcook.Matrices(points, 3)
		kernels = append(kernels,
			transformKernel(fmt.Sprint("source", points), bT),
			transformKernel(fmt.Sprint("result", points), a), transposedKernel(fmt.Sprint("result", points), a),
			transformKernel(fmt.Sprint("filter", points), g), transposedKernel(fmt.Sprint("filter", points), g))
	}
	return kernels
}

func tileFiles(set vectorSet) []*file {
	stem := fmt.Sprintf("window/tile_%s_%s", set.name, set.arch)
	asm, source := newFile(stem+".s"), newFile(stem+".go")
	var declarations strings.Builder
	var data vector.Data
	source.line("package window\n\nimport (\n\t\"unsafe\"\n\n\t%q\n)\n\nfunc init() {", "github.com/rdcc/rdcc/runtime/internal/kernel")
	for _, k := range tileKernels() {
		for _, t := range []vector.Type{vector.F32, vector.F64} {
			name := set.name + camel(k.name, t.String())
			source.op("tileKernels[tileKey{%q, %d, %q}] = %s", set.name, t.Size(), k.name, name)
			fmt.Fprintf(&declarations, "\n//rdcc:needs %s operand_%v\n", k.feature, t)
			fmt.Fprintf(&declarations, "func %s(dst, a, b, c unsafe.Pointer, l *kernel.Layout, rows, cols int)\n", name)

			p := vector.NewProgram(set.target, t.Size())
			p.EachRow(func() { p.EachVector(1, func() { k.record(p, t) }) })
			steps := []int{tileResult: t.Size(), tileSource: t.Size(), tileTable: 0, tileExtra: k.extra(t).Size()}
			set.writeKernel(asm, name, vectorKernel{p.Allocate(), set.target, steps}, &data)
		}
	}
	source.line("}")
	source.WriteString(declarations.String())
	writeData(asm, data.Bytes)
	return []*file{asm, source}
}

// largestKernel finds the first largest of so many pixels, and its position.
func largestKernel(taps int) tileKernel {
	record := func(p *vector.Program, t vector.Type) {
		position := p.Broadcast(tileTable, vector.I32)
		best := p.LoadAt(tileSource, t, vector.Entry{Table: tileTable, Index: 1})
		for tap := 1; tap < taps; tap++ {
			x := p.LoadAt(tileSource, t, vector.Entry{Table: tileTable, Index: 1 + tap})
			// A NaN beats any number, and is never beaten.
			stays := x.LessEqual(best).Or(best.IsNaN())
			position = stays.Select(position, tap)
			best = stays.Select(best, x)
		}
		p.Store(tileResult, t, best)
		p.Store(tileExtra, vector.I32, position)
	}
	return tileKernel{fmt.Sprint("largest", taps), "pooling", func(vector.Type) vector.Type { return vector.I32 }, record}
}

func sameType(t vector.Type) vector.Type { return t }

// transformKernel takes a tile d to M·d·Mᵀ.
func transformKernel(name string, m toomcook.Matrix) tileKernel {
	record := func(p *vector.Program, t vector.Type) {
		transformTile(p, t, len(m[0]), func(d []vector.Value) []vector.Value { return multiply(m, d) }, func(vector.Value) {})
	}
	return tileKernel{name, "winograd", sameType, record}
}

// transposedKernel takes a tile d to Mᵀ·d·M, and adds zero times each result to the extra operand.
func transposedKernel(name string, m toomcook.Matrix) tileKernel {
	record := func(p *vector.Program, t vector.Type) {
		var total linear
		transformTile(p, t, len(m), func(d []vector.Value) []vector.Value { return multiplyTransposed(m, d) }, func(x vector.Value) { total.add(1, x) })
		p.Store(tileExtra, t, total.value.MulAdd(0, p.Load(tileExtra, t)))
	}
	return tileKernel{name + "_transposed", "winograd", sameType, record}
}

// transformTile applies a linear map to each row of a square tile, and then to each column.
func transformTile(p *vector.Program, t vector.Type, side int, apply func([]vector.Value) []vector.Value, stored func(vector.Value)) {
	rows := make([][]vector.Value, side)
	for i := range rows {
		for j := range side {
			rows[i] = append(rows[i], p.LoadAt(tileSource, t, vector.Entry{Table: tileTable, Index: i*side + j}))
		}
		rows[i] = apply(rows[i])
	}
	newSide := len(rows[0])
	for j := range newSide {
		var column []vector.Value
		for _, row := range rows {
			column = append(column, row[j])
		}
		for i, x := range apply(column) {
			p.StoreAt(tileResult, t, vector.Entry{Table: tileTable, Index: side*side + i*newSide + j}, x)
			stored(x)
		}
	}
}

// linear is a sum of values times constants, which takes no work for a factor of 0 or 1.
type linear struct {
	value    vector.Value
	hasTerms bool
}

func (l *linear) add(factor float64, x vector.Value) {
	switch {
	case factor == 0:
		return
	case !l.hasTerms && factor == 1:
		l.value = x
	case !l.hasTerms:
		l.value = x.Mul(factor)
	case factor == 1:
		l.value = l.value.Add(x)
	default:
		l.value = x.MulAdd(factor, l.value)
	}
	l.hasTerms = true
}

// dot sums every step-th term, from the first given. It goes backwards because the
// last factor is often 1, which then starts the sum for nothing.
func dot(factors []float64, values []vector.Value, first, step int) vector.Value {
	var sum linear
	for i := len(factors) - 1; i >= first; i-- {
		if (i-first)%step == 0 {
			sum.add(factors[i], values[i])
		}
	}
	return sum.value
}

// multiply returns M·d. The rows of a pair of points share their even and their odd terms.
func multiply(m toomcook.Matrix, d []vector.Value) []vector.Value {
	last := len(m) - 1
	results := []vector.Value{dot(m[0], d, 0, 1)}
	for i := 1; i < last; i += 2 {
		even, odd := dot(m[i], d, 0, 2), dot(m[i], d, 1, 2)
		results = append(results, even.Add(odd), even.Sub(odd))
	}
	return append(results, dot(m[last], d, 0, 1))
}

// multiplyTransposed returns Mᵀ·d. A pair of points enters the even results by its
// sum, and the odd ones by its difference.
func multiplyTransposed(m toomcook.Matrix, d []vector.Value) []vector.Value {
	last := len(m) - 1
	var results []vector.Value
	for j := range m[0] {
		var sum linear
		sum.add(m[0][j], d[0])
		sum.add(m[last][j], d[last])
		for i := 1; i < last; i += 2 {
			if j%2 == 0 {
				sum.add(m[i][j], d[i].Add(d[i+1]))
			} else {
				sum.add(m[i][j], d[i].Sub(d[i+1]))
			}
		}
		results = append(results, sum.value)
	}
	return results
}
