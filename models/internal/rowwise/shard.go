package rowwise

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Shard is a run of rows in a batch.
type Shard struct{ First, Count, Batch int }

// Share is the fraction of the batch that the shard holds.
func (s Shard) Share() float64 { return float64(s.Count) / float64(s.Batch) }

// Restrict returns the part of a whole batch's diagram that needs only the shard's
// rows. So many of the first inputs and outputs have a row for each example, and
// keep just the shard's. Every other output becomes a term: the terms of shards
// that fill the batch add up to the whole batch's value.
//
// It replays the diagram. What reads rows shrinks to the shard's, and all else,
// such as a division by the number of rows, stays as it is for the whole batch. A
// sum over rows becomes a term, and from there on only linear operations may follow.
// It reports false if the diagram is not of that form, which is the same for all
// shards that have rows and are not the whole batch.
func (s Shard) Restrict(d *rdc.Diagram, rowInputs, rowOutputs int) (*rdc.Diagram, bool) {
	if s.Count == s.Batch {
		return d, true
	}
	d, err := d.Expand()
	if err != nil {
		return nil, false
	}
	r := restriction{s, rdc.NewBuilder()}
	var inputs []part
	for i, p := range d.Inputs() {
		whole := layout{shape: p.Type.Shape}
		if i < rowInputs {
			whole = rowsFirst(p.Type.Shape)
		}
		shape, _ := r.shrink(whole)
		inputs = append(inputs, part{layout: whole, value: r.builder.Input(p.Name, p.Type.DType.Of(shape...))})
	}
	parts, err := rdc.Interpret(d, inputs, r.visit)
	if err != nil {
		return nil, false
	}
	outputs := make([]rdc.Value, len(parts))
	for i, p := range parts {
		switch {
		case i >= rowOutputs && !p.hasRows():
			outputs[i] = r.term(p)
		case i < rowOutputs && p.isWhole():
			outputs[i] = r.ownRows(p.value, 0, 1)
		case i < rowOutputs && !p.isTerm && p.stride == rowsFirst(p.shape).stride:
			outputs[i] = p.value
		default:
			return nil, false
		}
	}
	restricted, err := r.builder.Build(outputs...)
	return restricted, err == nil
}

// part is what a shard has of a value of the whole batch: some rows, a term, or all of it.
type part struct {
	layout
	isTerm bool
	value  rdc.Value
}

func (p part) isWhole() bool { return !p.hasRows() && !p.isTerm }

type restriction struct {
	Shard
	builder *rdc.Builder
}

func (r restriction) visit(op *rdc.Op, operands []part, types []rdc.Type) ([]part, error) {
	if isIdentity(op) {
		return operands, nil
	}
	if op.Kind == prim.Scan {
		return r.loop(op, operands, types)
	}
	if len(types) != 1 {
		return nil, errMixesRows
	}
	result, err := r.apply(op, operands, types[0])
	return []part{result}, err
}

func (r restriction) apply(op *rdc.Op, operands []part, t rdc.Type) (part, error) {
	result := part{layout: layout{shape: t.Shape}}
	layouts := make([]layout, len(operands))
	values := make([]rdc.Value, len(operands))
	for i, operand := range operands {
		layouts[i], values[i] = operand.layout, operand.value
	}
	switch {
	case t.Size() == 0:
		result.value = r.builder.Full(t, 0)
		return result, nil
	case slices.ContainsFunc(operands, func(p part) bool { return p.isTerm }):
		if !t.DType.IsFloat() || !isLinear(op, operands) {
			return part{}, errMixesRows
		}
		if op.Kind == prim.Add || op.Kind == prim.Sub {
			values = []rdc.Value{r.term(operands[0]), r.term(operands[1])}
		}
		result.isTerm = true
	case op.Kind == prim.Sum && t.DType.IsFloat() && r.holdsRows(layouts[0], op.Axes):
		result.isTerm = true
	case slices.ContainsFunc(layouts, layout.hasRows):
		return r.applyToRows(op, layouts, values, t.Shape)
	}
	return r.emit(result, op, values)
}

// applyToRows applies an operation to the shard's rows alone.
func (r restriction) applyToRows(op *rdc.Op, operands []layout, values []rdc.Value, shape []int) (part, error) {
	result, err := follow(op, operands, shape, r.Batch)
	if err != nil {
		return part{}, err
	}
	shrunk, ok := r.shrink(result)
	if !ok {
		return part{}, errMixesRows
	}
	if op.Kind == prim.Reshape || op.Kind == prim.Broadcast {
		op = &rdc.Op{Kind: op.Kind, Type: rdc.Type{Shape: shrunk}}
	}
	// An operand that reads no row may still have a position for each, as a mask of the batch's shape does.
	rowAxis, run, _ := result.locate(r.Batch)
	for i, operand := range operands {
		for axis := range operand.shape {
			to, carried := carry(op, i, axis, len(operand.shape))
			if !operand.hasRows() && carried && to == rowAxis {
				values[i] = r.ownRows(values[i], axis, run)
			}
		}
	}
	return r.emit(part{layout: result}, op, values)
}

func (r restriction) emit(result part, op *rdc.Op, operands []rdc.Value) (part, error) {
	results := r.builder.Apply(op, operands...)
	if err := r.builder.Err(); err != nil {
		return part{}, err
	}
	result.value = results[0]
	return result, nil
}

// isLinear reports whether an operation on terms gives a term of its result.
func isLinear(op *rdc.Op, operands []part) bool {
	switch op.Kind {
	case prim.Neg, prim.Cast, prim.Reshape, prim.Broadcast, prim.Transpose, prim.Slice, prim.Sum:
		return true
	case prim.Add, prim.Sub:
		return !operands[0].hasRows() && !operands[1].hasRows()
	case prim.Mul:
		return operands[0].isWhole() || operands[1].isWhole()
	case prim.Div:
		return operands[1].isWhole()
	}
	return false
}

// holdsRows reports whether the rows lie along one of the axes.
func (r restriction) holdsRows(l layout, axes []int) bool {
	if !l.hasRows() {
		return false
	}
	axis, _, ok := l.locate(r.Batch)
	return ok && slices.Contains(axes, axis)
}

// shrink returns the shape of the shard's part of a value.
func (r restriction) shrink(l layout) ([]int, bool) {
	if !l.hasRows() {
		return l.shape, true
	}
	axis, _, ok := l.locate(r.Batch)
	shape := slices.Clone(l.shape)
	shape[axis] = shape[axis] / r.Batch * r.Count
	return shape, ok
}

// ownRows cuts the shard's positions out of an axis that has runs of so many for each row.
func (r restriction) ownRows(whole rdc.Value, axis, run int) rdc.Value {
	shape := whole.Shape()
	repeats := shape[axis] / (r.Batch * run)
	apart := rdc.Reshape(whole, slices.Concat(shape[:axis], []int{repeats, r.Batch, run}, shape[axis+1:])...)
	shape[axis] = repeats * r.Count * run
	return rdc.Reshape(rdc.Slice(apart, axis+1, r.First, r.First+r.Count), shape...)
}

// term gives the shard its share of a value that every shard has whole.
func (r restriction) term(p part) rdc.Value {
	if p.isTerm {
		return p.value
	}
	return rdc.Mul(p.value, r.Share())
}
