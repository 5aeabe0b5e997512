package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// maxFolded bounds the constants that fold reads and makes, and so its time and memory.
const maxFolded = 256

// fold interprets an operation on small constants, and returns its results as
// constants, or nil. One that fails is left to fail when it runs.
func fold(op *rdc.Op, in []rdc.Value) []rdc.Value {
	// A broadcast is free as a view, and hides that a constant is uniform once folded.
	// A loop may take any time.
	if len(in) == 0 || op.Kind == prim.Broadcast || op.Kind == prim.Scan {
		return nil
	}
	var arrays []rdc.Array
	for _, v := range in {
		c, _ := madeBy(prim.Const, v)
		if c == nil || c.Value.Type.Size() > maxFolded {
			return nil
		}
		arrays = append(arrays, *c.Value)
	}
	if op.Kind == prim.Reshape { // the commonest, which needs no interpreter
		arrays[0].Type.Shape = op.Type.Shape
	} else {
		arrays = interpret(op, arrays)
	}
	var constants []rdc.Value
	for _, a := range arrays {
		constants = append(constants, in[0].Builder().ConstArray(a))
	}
	return constants
}

// interpret returns the results of one operation, or nil if it fails or one is large.
func interpret(op *rdc.Op, operands []rdc.Array) []rdc.Array {
	b := rdc.NewBuilder()
	inputs := make([]rdc.Value, len(operands))
	for i, a := range operands {
		inputs[i] = b.Input("", a.Type)
	}
	outputs := b.Apply(op, inputs...)
	for _, v := range outputs {
		if v.Type().Size() > maxFolded {
			return nil
		}
	}
	d, err := b.Build(outputs...)
	if err != nil {
		return nil
	}
	results, err := eval.Run(d, operands...)
	if err != nil {
		return nil
	}
	return results
}
