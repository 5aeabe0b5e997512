package models

import (
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// exchange is the one buffer that the ranks sum in a step. It holds, in order,
// the gradients, the averaged states, the loss, and the copied states.
type exchange struct {
	trained []rdc.Port
	// averaged are the states of the model's float type, such as running means.
	averaged []rdc.Port
	// copied are the other states, such as the random key, which become rank 0's.
	// Each of their bytes travels as a float, to which the other ranks add 0.
	copied      []rdc.Port
	copiedBytes int

	typ    rdc.Type
	buffer *tensor.Dense
}

// newExchange lays out the buffer for an objective's parameters and states.
func (m *Model) newExchange(objective *objective) *exchange {
	e, size := &exchange{}, 1
	for _, p := range pick(objective.Inputs(), objective.trained) {
		e.trained, size = append(e.trained, p), size+p.Type.Size()
	}
	for _, p := range objective.Outputs()[1:] {
		if p.Type.DType == m.DType() {
			e.averaged, size = append(e.averaged, p), size+p.Type.Size()
		} else {
			e.copied, e.copiedBytes = append(e.copied, p), e.copiedBytes+len(m.store.variables.find(p.Name).Value.Raw)
		}
	}
	e.typ = m.DType().Of(size + e.copiedBytes)
	e.buffer = zeros(e.typ)
	return e
}

// join is the content of the buffer, with zeros for the copied states.
func (e *exchange) join(parts []rdc.Value) rdc.Value {
	flat := make([]rdc.Value, len(parts))
	for i, part := range parts {
		flat[i] = rdc.Reshape(rdc.Cast(part, e.typ.DType), part.Type().Size())
	}
	if e.copiedBytes > 0 {
		flat = append(flat, parts[0].Builder().Full(e.typ.DType.Of(e.copiedBytes), 0))
	}
	return rdc.Concat(0, flat...)
}

// split undoes join.
func (e *exchange) split(buffer rdc.Value) (gradients, states []rdc.Value, loss rdc.Value) {
	at := 0
	next := func(t rdc.Type) rdc.Value {
		at += t.Size()
		return rdc.Reshape(rdc.Slice(buffer, 0, at-t.Size(), at), t.Shape...)
	}
	for _, p := range e.trained {
		gradients = append(gradients, next(p.Type))
	}
	for _, p := range e.averaged {
		states = append(states, next(p.Type))
	}
	return gradients, states, next(e.typ.DType.Of())
}

// send puts the copied states in the buffer.
func (e *exchange) send(states []*tensor.Dense) {
	at := e.typ.Size() - e.copiedBytes
	for _, state := range states {
		for _, b := range state.Raw {
			if e.typ.DType == rdc.F64 {
				e.buffer.Float64s()[at] = float64(b)
			} else {
				e.buffer.Float32s()[at] = float32(b)
			}
			at++
		}
	}
}

// receive sets the copied states from the buffer.
func (e *exchange) receive(variables *variableSet) {
	at := e.typ.Size() - e.copiedBytes
	for _, p := range e.copied {
		state := variables.find(p.Name).Value.Raw
		for i := range state {
			state[i] = byte(floatAt(e.buffer, at))
			at++
		}
	}
}
