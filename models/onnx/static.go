package onnx

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Shapes are fixed when a diagram is built, and so are branches that differ in shape, so the values that decide
// them are computed then, by the interpreter. Such a value may depend on the
// elements of an input, which is then frozen: the diagram computes the value again
// whenever it runs, and fails if another input has led to another value.

// maxStaticElements bounds the tensors that a shape may be computed from.
const maxStaticElements = 1 << 22

// A folded value is one that was computed while the diagram was built.
type folded struct {
	array  rdc.Array
	frozen []string // the inputs that it depends on, sorted
}

// static interprets just the operations that a value depends on, each once.
func (im *importer) static(goal rdc.Value) (rdc.Array, error) {
	isUnknown := func(v rdc.Value) bool { return im.known[v] == nil }
	for pending := []rdc.Value{goal}; len(pending) > 0; {
		v := pending[len(pending)-1]
		_, operands := v.Origin()
		if !isUnknown(v) {
			pending = pending[:len(pending)-1]
			continue
		}
		if i := slices.IndexFunc(operands, isUnknown); i >= 0 {
			pending = append(pending, operands[i])
			continue
		}
		result, err := im.interpret(v)
		if err != nil {
			return rdc.Array{}, err
		}
		im.known[v] = result
	}
	if len(im.known[goal].frozen) > 0 {
		im.decisions = append(im.decisions, goal)
	}
	return im.known[goal].array, nil
}

// varies reports whether a value depends on the elements of an input, or on the round of a loop.
func (im *importer) varies(goal rdc.Value) bool {
	isOpen := func(v rdc.Value) bool { _, settled := im.varying[v]; return !settled }
	for pending := []rdc.Value{goal}; len(pending) > 0; {
		v := pending[len(pending)-1]
		op, operands := v.Origin()
		if i := slices.IndexFunc(operands, isOpen); i >= 0 {
			pending = append(pending, operands[i])
			continue
		}
		pending = pending[:len(pending)-1]
		if op != nil && op.Kind == prim.Variable {
			im.varying[v] = im.variableVaries(op.Name)
		} else {
			im.varying[v] = op == nil || slices.ContainsFunc(operands, func(x rdc.Value) bool { return im.varying[x] })
		}
	}
	return im.varying[goal]
}

func (im *importer) variableVaries(name string) bool {
	if bound, ok := im.bindings[name]; ok {
		return !bound.outer.Valid() || im.outer.varies(bound.outer)
	}
	_, isInitializer := im.model.initializers[name]
	return !isInitializer
}

// interpret computes a value whose operands are known.
func (im *importer) interpret(v rdc.Value) (*folded, error) {
	op, operands := v.Origin()
	switch {
	case op == nil || v.Type().Size() > maxStaticElements:
		return nil, fmt.Errorf("a shape depends on %v, which is too large to compute in advance", v)
	case op.Kind == prim.Const:
		return &folded{array: *op.Value}, nil
	case op.Kind == prim.Variable:
		return im.freeze(op.Name)
	}
	b := rdc.NewBuilder()
	var inputs []rdc.Value
	var arrays []rdc.Array
	var frozen []string
	for _, operand := range operands {
		inputs = append(inputs, b.Input("", operand.Type()))
		arrays = append(arrays, im.known[operand].array)
		frozen = append(frozen, im.known[operand].frozen...)
	}
	d, err := b.Build(b.Apply(op, inputs...)...)
	if err != nil {
		return nil, err
	}
	results, err := eval.Run(d, arrays...)
	if err != nil {
		return nil, err
	}
	slices.Sort(frozen)
	return &folded{im.rounded(results[v.Position()]), slices.Compact(frozen)}, nil
}

func (im *importer) freeze(name string) (*folded, error) {
	if bound, ok := im.bindings[name]; ok {
		return im.freezeBinding(bound)
	}
	if a, ok := im.given[name]; ok {
		return &folded{a, []string{name}}, nil
	}
	if a, ok := im.model.initializers[name]; ok {
		return &folded{array: a.array()}, nil
	}
	return nil, fmt.Errorf("a shape or a branch depends on the value of the input %s, so only rdcc run can use this model", printable(name))
}

// rounded gives a float32 result no more digits than it has in the model. The
// interpreter's float64 would make floor(10 × 0.7) a length of 6.
func (im *importer) rounded(a rdc.Array) rdc.Array {
	if a.Type.DType != rdc.F32 && !im.model.wide {
		return a
	}
	a.Floats = slices.Clone(a.Floats)
	for i, x := range a.Floats {
		a.Floats[i] = float64(float32(x))
	}
	return a
}

// guarded returns outputs that cannot be computed without checking the frozen inputs.
func (im *importer) guarded(outputs []rdc.Value) []rdc.Value {
	// The decisions that depend on the same inputs are checked together.
	groups := map[string][]rdc.Value{}
	for _, decision := range im.decisions {
		key := fmt.Sprintf("%q", im.known[decision].frozen)
		groups[key] = append(groups[key], decision)
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		passed := im.check(groups[key])
		for i, output := range outputs {
			outputs[i] = rdc.Select(passed, output, rdc.ZerosLike(output))
		}
	}
	return outputs
}

// check returns a value that is true, and that fails the run unless some decisions stand.
func (im *importer) check(decisions []rdc.Value) rdc.Value {
	var changedDecisions, changedInputs []rdc.Value
	for _, decision := range decisions {
		changedDecisions = append(changedDecisions, differs(decision, im.known[decision].array))
	}
	var names []string
	for _, name := range im.known[decisions[0]].frozen {
		changedInputs = append(changedInputs, differs(im.values[name], im.given[name]))
		names = append(names, describeFrozen(name, im.given[name]))
	}
	// With the same inputs a decision stands, even if a kernel rounds it otherwise than the interpreter did.
	failed := rdc.And(anyOf(changedDecisions), anyOf(changedInputs))
	message := fmt.Sprintf("the input %s is frozen: it decides a shape or a branch, so make the diagram again for its new value",
		strings.Join(names, " or "))
	checked := im.Builder.Apply(&rdc.Op{Kind: prim.InRange, Count: 1, Name: message}, rdc.Cast(failed, rdc.I64))
	if len(checked) == 0 {
		return rdc.Value{}
	}
	return rdc.Equal(checked[0], 0)
}

// describeFrozen names an input, with its value if that is a single number.
func describeFrozen(name string, a rdc.Array) string {
	switch {
	case len(a.Ints) == 1:
		return fmt.Sprintf("%s (which was %d)", printable(name), a.Ints[0])
	case len(a.Floats) == 1:
		return fmt.Sprintf("%s (which was %.7g)", printable(name), a.Floats[0])
	}
	return printable(name)
}

// differs reports whether any element of v is not that of a. A NaN equals a NaN.
func differs(v rdc.Value, a rdc.Array) rdc.Value {
	was := v.Builder().ConstArray(a)
	bothNaN := rdc.And(rdc.NotEqual(v, v), rdc.NotEqual(was, was))
	changed := rdc.And(rdc.NotEqual(v, was), rdc.Not(bothNaN))
	return rdc.NotEqual(rdc.Sum(rdc.Cast(changed, rdc.I64)), 0)
}

func anyOf(conditions []rdc.Value) rdc.Value {
	result := conditions[0]
	for _, condition := range conditions[1:] {
		result = rdc.Or(result, condition)
	}
	return result
}
