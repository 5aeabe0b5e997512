package rowwise

// A loop treats each row on its own if its body does, and if it does not scan along the rows.
// A carry may start without rows, as a state of zeros does, and gain them in some round.
// So the layouts of the carries are a fixed point. Dropping or adding a first axis that
// does not hold the rows leaves their stride as it is.

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// traceRound returns the inputs and outputs of a loop's body, with layouts that hold in every round.
func (t *tracer) traceRound(op *rdc.Op, operands []traced) (inputs, outputs []traced, err error) {
	l := op.Loop
	inputs = slices.Clone(operands)
	for i := range inputs {
		inputs[i].digest = mix(inputs[i].digest, i)
	}
	for i := l.Carries; i < l.Carries+l.Scanned; i++ {
		if inputs[i].hasRows() {
			axis, _, located := inputs[i].locate(t.rows)
			if !located || axis == 0 {
				return nil, nil, errMixesRows
			}
		}
		inputs[i].shape = inputs[i].shape[1:]
	}
	isRead := readInputs(op.Body)
	for isSettled := false; !isSettled; {
		outputs, err = rdc.Interpret(op.Body, inputs, t.visit)
		if err != nil {
			return nil, nil, err
		}
		isSettled = true
		for i, next := range outputs[:l.Carries] {
			switch {
			case !next.hasRows() || next.stride == inputs[i].stride:
			case inputs[i].hasRows():
				return nil, nil, errMixesRows
			default:
				inputs[i].stride = next.stride
				// A branch reads no carry, so nested ones are each traced once.
				isSettled = isSettled && !isRead[i]
			}
		}
	}
	return inputs, outputs, nil
}

// readInputs marks the inputs that a diagram does not discard.
func readInputs(d *rdc.Diagram) []bool {
	g := d.Graph()
	isDiscarded := make([]bool, g.Wires())
	for i, label := range g.OperationLabels() {
		if d.OpOf(label).Kind == prim.Discard {
			isDiscarded[g.Inputs(i)[0]] = true
		}
	}
	isRead := make([]bool, len(g.Source()))
	for i, wire := range g.Source() {
		isRead[i] = !isDiscarded[wire]
	}
	return isRead
}

// loop gives each result a digest of the whole loop.
func (t *tracer) loop(op *rdc.Op, operands []traced, types []rdc.Type) ([]traced, error) {
	inputs, results, err := t.traceRound(op, operands)
	if err != nil {
		return nil, err
	}
	digest := mix(0, *op.Loop)
	for _, port := range slices.Concat(inputs, results) {
		digest = mix(digest, port.digest)
	}
	for j := range results {
		results[j].shape, results[j].digest = types[j].Shape, mix(digest, j)
		if j < op.Loop.Carries {
			results[j].stride = inputs[j].stride
		}
		t.measure(results[j].layout, types[j])
	}
	return results, nil
}

// loop runs a loop on the shard's rows. No term may enter it or arise in it.
func (r restriction) loop(op *rdc.Op, operands []part, types []rdc.Type) ([]part, error) {
	traces := make([]traced, len(operands))
	for i, operand := range operands {
		if operand.isTerm {
			return nil, errMixesRows
		}
		traces[i].layout = operand.layout
	}
	traces, _, err := (&tracer{rows: r.Batch}).traceRound(op, traces)
	if err != nil {
		return nil, err
	}
	inner := restriction{r.Shard, rdc.NewBuilder()}
	inputs := make([]part, len(operands))
	values := make([]rdc.Value, len(operands))
	for i, operand := range operands {
		shape, located := r.shrink(traces[i].layout)
		if !located {
			return nil, errMixesRows
		}
		inputs[i] = part{layout: traces[i].layout, value: inner.builder.Input("", operand.value.DType().Of(shape...))}
		values[i] = r.laidOutAs(traces[i].layout, operand)
	}
	results, err := rdc.Interpret(op.Body, inputs, inner.visit)
	if err != nil {
		return nil, err
	}
	outputs := make([]rdc.Value, len(results))
	for j, output := range results {
		if j < op.Loop.Carries {
			results[j].layout = traces[j].layout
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
