package rowwise

// A loop treats each row on its own if its body does, and if it does not scan along the rows.
// A carry may start without rows, as a state of zeros does, and gain them in some round.
// So the layouts of the carries are a fixed point. Dropping or adding a first axis that
// does not hold the rows leaves their stride as it is.

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// layoutsInRound returns the layouts of the inputs of a loop's body, which hold in every round.
func layoutsInRound(op *rdc.Op, operands []layout, rows int) ([]layout, error) {
	l := op.Loop
	inputs := slices.Clone(operands)
	for i := l.Carries; i < l.Carries+l.Scanned; i++ {
		if inputs[i].hasRows() {
			axis, _, located := inputs[i].locate(rows)
			if !located || axis == 0 {
				return nil, errMixesRows
			}
		}
		inputs[i].shape = inputs[i].shape[1:]
	}
	for {
		traces := make([]traced, len(inputs))
		for i, input := range inputs {
			traces[i].layout = input
		}
		outputs, err := rdc.Interpret(op.Body, traces, (&tracer{rows: rows}).visit)
		if err != nil {
			return nil, err
		}
		isSettled := true
		for i, next := range outputs[:l.Carries] {
			switch {
			case !next.hasRows() || next.stride == inputs[i].stride:
			case inputs[i].hasRows():
				return nil, errMixesRows
			default:
				inputs[i].stride = next.stride
				isSettled = false
			}
		}
		if isSettled {
			return inputs, nil
		}
	}
}

// loop gives each result a digest of the whole loop.
func (t *tracer) loop(op *rdc.Op, operands []traced, types []rdc.Type) ([]traced, error) {
	layouts := make([]layout, len(operands))
	for i, operand := range operands {
		layouts[i] = operand.layout
	}
	layouts, err := layoutsInRound(op, layouts, t.rows)
	if err != nil {
		return nil, err
	}
	digest := mix(0, fmt.Sprint(op.Kind, op.Loop.Carries, op.Loop.Scanned, op.Loop))
	inputs := make([]traced, len(operands))
	for i, operand := range operands {
		digest = mix(digest, operand.digest)
		inputs[i] = traced{layouts[i], mix(operand.digest, i)}
	}
	results, err := rdc.Interpret(op.Body, inputs, t.visit)
	if err != nil {
		return nil, err
	}
	for _, output := range results {
		digest = mix(digest, output.digest)
	}
	for j := range results {
		results[j].shape, results[j].digest = types[j].Shape, mix(digest, j)
		if j < op.Loop.Carries {
			results[j].stride = layouts[j].stride
		}
		t.measure(results[j].layout, types[j])
	}
	return results, nil
}

// loop runs a loop on the shard's rows. No term may enter it or arise in it.
func (r restriction) loop(op *rdc.Op, operands []part, types []rdc.Type) ([]part, error) {
	layouts := make([]layout, len(operands))
	for i, operand := range operands {
		if operand.isTerm {
			return nil, errMixesRows
		}
		layouts[i] = operand.layout
	}
	layouts, err := layoutsInRound(op, layouts, r.Batch)
	if err != nil {
		return nil, err
	}
	inner := restriction{r.Shard, rdc.NewBuilder()}
	inputs := make([]part, len(operands))
	values := make([]rdc.Value, len(operands))
	for i, operand := range operands {
		shape, located := r.shrink(layouts[i])
		if !located {
			return nil, errMixesRows
		}
		inputs[i] = part{layout: layouts[i], value: inner.builder.Input("", operand.value.DType().Of(shape...))}
		values[i] = r.laidOutAs(layouts[i], operand)
	}
	results, err := rdc.Interpret(op.Body, inputs, inner.visit)
	if err != nil {
		return nil, err
	}
	outputs := make([]rdc.Value, len(results))
	for j, output := range results {
		if j < op.Loop.Carries {
			results[j].layout = layouts[j]
		}
		outputs[j] = inner.laidOutAs(results[j].layout, output)
		results[j].shape = types[j].Shape
	}
	body, err := inner.builder.Build(outputs...)
	if err != nil {
		return nil, err
	}
	for j, v := range r.builder.Apply(&rdc.Op{Kind: prim.Scan, Loop: op.Loop, Body: body}, values...) {
		results[j].value = v
	}
	return results, r.builder.Err()
}

// laidOutAs cuts the shard's rows out of a whole value, if that goes where others have rows.
func (r restriction) laidOutAs(l layout, p part) rdc.Value {
	if p.hasRows() || !l.hasRows() {
		return p.value
	}
	axis, run, _ := l.locate(r.Batch)
	return r.ownRows(p.value, axis, run)
}
