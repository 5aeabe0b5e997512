// Package origin traces a NaN or an infinity back to the operation that made it.
package origin

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"weak"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Fault is where values first stopped being finite.
type Fault struct {
	Text string // the operation, its types and what it gave
	// Parameter is the latest that the operands depend on, if any.
	Parameter string
}

// trail is what is known of a value's past.
type trail struct {
	fault     *Fault
	parameter int // counting from 1
}

// tracer knows a value by its memory, without keeping that alive.
type tracer struct {
	parameters []string
	trails     map[weak.Pointer[float64]]trail
	faulty     []rdc.Array
}

// Find interprets a diagram, rounding F32 values as a program does, and returns
// the fault behind an output, or nil. An infinity that does no harm, as in a
// mask or a branch not taken, is passed over. The parameters are names of inputs,
// in the order of their layers.
func Find(ctx context.Context, d *rdc.Diagram, inputs []rdc.Array, parameters []string, output int) (*Fault, error) {
	t := &tracer{parameters: parameters, trails: map[weak.Pointer[float64]]trail{}}
	order := map[string]int{}
	for i, name := range parameters {
		order[name] = i + 1
	}
	for i, port := range d.Inputs() {
		past := trail{parameter: order[port.Name]}
		if x, bad := worst(inputs[i]); bad {
			past.fault = &Fault{Text: fmt.Sprintf("the input %s holds %v", port.Name, x)}
		}
		t.record(inputs[i], past)
	}
	outputs, err := eval.Intercept(d, inputs, func(op *rdc.Op, operands []rdc.Array, compute eval.Computation) (rdc.Array, error) {
		if err := ctx.Err(); err != nil {
			return rdc.Array{}, err
		}
		result, err := compute()
		if err != nil {
			return result, err
		}
		result = rounded(result)
		t.record(result, t.follow(op, operands, result))
		return result, nil
	})
	if err != nil {
		return nil, err
	}
	// The outputs are copies, so only their content tells which value each was.
	for _, a := range slices.Backward(t.faulty) {
		if slices.EqualFunc(a.Floats, outputs[output].Floats, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }) {
			return t.trailOf(a).fault, nil
		}
	}
	return nil, nil
}

func (t *tracer) record(a rdc.Array, past trail) {
	if len(a.Floats) > 0 {
		t.trails[weak.Make(&a.Floats[0])] = past
	}
	if past.fault != nil {
		t.faulty = append(t.faulty, a)
	}
}

func (t *tracer) trailOf(a rdc.Array) trail {
	if len(a.Floats) == 0 {
		return trail{}
	}
	return t.trails[weak.Make(&a.Floats[0])]
}

func (t *tracer) follow(op *rdc.Op, operands []rdc.Array, result rdc.Array) (past trail) {
	x, bad := worst(result)
	meant := op.Kind == prim.Const
	var types []string
	for _, operand := range operands {
		before := t.trailOf(operand)
		past.parameter, types = max(past.parameter, before.parameter), append(types, operand.Type.String())
		if bad && past.fault == nil {
			_, infinite := worst(operand)
			past.fault, meant = before.fault, meant || infinite
		}
	}
	if bad && past.fault == nil && (math.IsNaN(x) || !meant) {
		past.fault = &Fault{Text: fmt.Sprintf("%v(%s) was the first operation to give %v, in %v", op.Kind, strings.Join(types, ", "), x, result.Type)}
		if past.parameter > 0 {
			past.fault.Parameter = t.parameters[past.parameter-1]
		}
	}
	return past
}

// worst returns a NaN if the array has one, or else an infinity.
func worst(a rdc.Array) (x float64, bad bool) {
	for _, element := range a.Floats {
		if math.IsNaN(element) {
			return element, true
		} else if math.IsInf(element, 0) {
			x, bad = element, true
		}
	}
	return x, bad
}

// rounded copies, since a result may share the memory of an operand or a constant.
func rounded(a rdc.Array) rdc.Array {
	a.Floats = slices.Clone(a.Floats)
	if a.Type.DType == rdc.F32 {
		for i, x := range a.Floats {
			a.Floats[i] = float64(float32(x))
		}
	}
	return a
}
