package rowwise

import (
	"fmt"
	"hash/maphash"
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Summary describes what a network does to one row. A network that is built at two
// batch sizes has equal summaries unless a row's result depends on that size or
// on the row's position, as it does through a division by the number of rows.
type Summary struct {
	digest uint64
	// WidestBytes is what one row takes in the largest value on the way.
	WidestBytes int
}

// traced is a value with a digest of how it was computed.
type traced struct {
	layout
	digest uint64
}

// Summarize reads a diagram whose first inputs, so many, and first output have the same
// rows, at least two, along their first axis. It reports false if the diagram may mix them.
func Summarize(d *rdc.Diagram, batched int) (Summary, bool) {
	d, err := d.Expand()
	if err != nil {
		return Summary{}, false
	}
	ports := d.Inputs()
	inputs := make([]traced, len(ports))
	for i, p := range ports {
		inputs[i] = traced{layout{shape: p.Type.Shape}, maphash.String(seed, p.Name)}
	}
	for i, p := range ports[:batched] {
		inputs[i].layout = rowsFirst(p.Type.Shape)
	}
	rows := ports[0].Type.Shape[0]

	t := &tracer{rows: rows}
	outputs, err := rdc.Interpret(d, inputs, t.visit)
	if err != nil || outputs[0].hasRows() && outputs[0].stride != rowsFirst(outputs[0].shape).stride {
		return Summary{}, false
	}
	return Summary{digest: outputs[0].digest, WidestBytes: t.widestBytes}, true
}

// tracer follows so many rows through a diagram.
type tracer struct{ rows, widestBytes int }

func (t *tracer) visit(op *rdc.Op, operands []traced, types []rdc.Type) ([]traced, error) {
	switch {
	case isIdentity(op):
		return operands, nil
	case op.Kind == prim.Scan:
		return t.loop(op, operands, types)
	case len(types) != 1:
		return nil, errMixesRows
	}
	layouts := make([]layout, len(operands))
	for i, operand := range operands {
		layouts[i] = operand.layout
	}
	result, err := follow(op, layouts, types[0].Shape, t.rows)
	// A broadcast is never stored.
	if op.Kind != prim.Broadcast {
		t.measure(result, types[0])
	}
	return []traced{{result, digestOf(op, operands, types[0])}}, err
}

func (t *tracer) measure(l layout, typ rdc.Type) {
	if l.hasRows() {
		t.widestBytes = max(t.widestBytes, typ.Size()/t.rows*elementBytes[typ.DType])
	}
}

var elementBytes = [...]int{rdc.F32: 4, rdc.F64: 8, rdc.I32: 4, rdc.I64: 8, rdc.Bool: 1}

var seed = maphash.MakeSeed()

func mix[T comparable](digest uint64, x T) uint64 {
	return maphash.Comparable(seed, struct {
		digest uint64
		x      T
	}{digest, x})
}

// digestOf covers all that decides an element of the result. That leaves out the
// lengths of the axes which the operation only carries, as one may be the batch.
func digestOf(op *rdc.Op, operands []traced, result rdc.Type) uint64 {
	digest := maphash.String(seed, fmt.Sprint(op.Kind, op.Count, op.Axes, op.Start, op.Step, op.Window, result.DType))
	switch op.Kind {
	case prim.Iota:
		return mix(digest, fmt.Sprint(result.Shape))
	case prim.Const:
		return mixElements(digest, op.Value)
	case prim.Reshape:
		return mix(digest, operands[0].digest)
	}
	for i, operand := range operands {
		digest = mix(digest, operand.digest)
		for axis, length := range operand.shape {
			if _, carried := carry(op, i, axis, len(operand.shape)); !carried {
				digest = mix(digest, length)
			}
		}
	}
	return digest
}

// mixElements takes a run of one value, such as zeros for every row, as that value.
func mixElements(digest uint64, a *rdc.Array) uint64 {
	bits := slices.Clone(a.Ints)
	for _, x := range a.Floats {
		bits = append(bits, int64(math.Float64bits(x)))
	}
	if len(bits) > 0 && slices.Min(bits) == slices.Max(bits) {
		bits = bits[:1]
	}
	for _, x := range bits {
		digest = mix(digest, x)
	}
	return digest
}
