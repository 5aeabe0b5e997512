package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// Definition is a named operation made of others. It stays one box in a diagram
// until the diagram is lowered.
type Definition struct {
	Name string
	// Forward computes the results from the operands alone. It runs once for
	// each list of operand types.
	Forward func(in []Value) []Value
	// Reverse, if not nil, is used in place of the reverse of Forward.
	Reverse ReverseRule

	// variant, if set, tells apart the definitions that a function makes afresh for
	// each call, so that equal ones share an instance.
	variant    string
	skipsZeros bool // Reverse takes the zero Value for a cotangent that does not flow
}

// A ReverseRule returns a cotangent for each operand, given the operands, the
// results and the results' cotangents. A zero Value stands for zeros; integer
// and boolean wires always have one. Only the operands and results that the
// rule reads are kept for the reverse pass.
type ReverseRule func(in, out, cotangents []Value) []Value

// maxNesting bounds definitions within definitions, so that one which calls
// itself is an error and not a stack overflow.
const maxNesting = 100

type callKey struct {
	definition     *Definition
	variant, types string
}

func init() {
	signature[prim.Call] = generator{arity: variadic, infer: inferCall, batch: batchCall, reverse: reverseCall}
}

// Call applies a definition that has one result.
func (def *Definition) Call(operands ...Value) Value {
	results := def.CallMany(operands...)
	b := builderOf(operands)
	if b.Err() == nil && len(results) != 1 {
		return fail(def.Name, fmt.Errorf("has %d results: use CallMany", len(results)), operands...)
	}
	return b.first(results)
}

// CallMany applies a definition and returns its results, or nil after an error.
func (def *Definition) CallMany(operands ...Value) []Value {
	b := builderOf(operands)
	if def == nil || def.Forward == nil {
		b.Fail(errors.New("a definition needs a Forward function"))
		return nil
	}
	if !b.accepts(def.Name, operands) {
		return nil
	}
	types := typesOf(operands)
	key := callKey{def, def.variant, joinTypes(types)}
	if def.variant != "" {
		key.definition = nil
	}
	op, ok := b.calls[key]
	if !ok {
		body, err := def.instantiate(types, b.depth+1)
		if err != nil {
			b.Fail(err)
			return nil
		}
		op = &Op{Kind: prim.Call, Name: def.Name, Body: body, rule: def.Reverse, skipsZeros: def.skipsZeros}
		b.calls[key] = op
	}
	return b.Apply(op, operands...)
}

func (def *Definition) instantiate(types []Type, depth int) (*Diagram, error) {
	if depth > maxNesting {
		return nil, fmt.Errorf("%s: definitions are nested more than %d deep", def.Name, maxNesting)
	}
	b := NewBuilder()
	b.depth = depth
	return b.Build(def.Forward(newInputs(b, types))...)
}

func inferCall(op *Op, in []Type) ([]Type, error) {
	if err := op.Body.takes(in); err != nil {
		return nil, err
	}
	if op.Body.Contains(isVariable) {
		return nil, fmt.Errorf("%s uses a variable: pass it in as an operand", op.Name)
	}
	return pick(op.Body.types, op.Body.graph.TargetType()), nil
}

func reverseCall(r reversal) []Value {
	cotangents := slices.Clone(r.cotangents)
	for i, c := range cotangents {
		if !c.Valid() && !r.op.skipsZeros && r.out[i].DType().IsFloat() {
			cotangents[i] = ZerosLike(r.out[i])
		}
	}
	results := r.op.rule(slices.Clone(r.in), slices.Clone(r.out), cotangents)
	if len(results) != len(r.in) {
		r.x.b.Fail(fmt.Errorf("it returns %d cotangents for %d operands", len(results), len(r.in)))
	}
	return results
}

// ReverseRule returns a call's own reverse rule as a diagram, or nil if it has
// none. The diagram takes the operands, the results, and a cotangent for each
// float result. It returns a cotangent for each float operand.
func (op *Op) ReverseRule() (*Diagram, error) {
	if op == nil || op.rule == nil {
		return nil, nil
	}
	b := NewBuilder()
	r := reversal{op: op, in: b.Inputs(op.Body.Inputs()...), out: b.Inputs(op.Body.Outputs()...)}
	r.x = b.first(r.in)
	r.cotangents = make([]Value, len(r.out))
	for _, i := range floatPorts(op.Body.Outputs()) {
		r.cotangents[i] = b.Input("", r.out[i].Type())
	}
	all := reverseCall(r)
	if b.Err() != nil {
		return nil, b.Err()
	}
	var cotangents []Value
	for _, i := range floatPorts(op.Body.Inputs()) {
		if all[i] == (Value{}) {
			all[i] = ZerosLike(r.in[i])
		}
		cotangents = append(cotangents, all[i])
	}
	return b.Build(cotangents...)
}
