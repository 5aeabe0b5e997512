package diagnose

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"weak"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// fault is where values first stopped being finite.
type fault struct {
	text string // the operation, its types and what it gave
	// parameter is the latest that the operands depend on, if any.
	parameter string
}

// provenance is what is known of where a value came from.
type provenance struct {
	fault     *fault
	parameter int // counting from 1
}

// tracer knows a value by its memory, without keeping that alive.
type tracer struct {
	parameters []string
	known      map[weak.Pointer[float64]]provenance
	faulty     []rdc.Array
}

// trace returns the fault behind an output, or nil. The parameters are names of
// inputs, in the order of their layers.
func trace(ctx context.Context, d *rdc.Diagram, inputs []rdc.Array, parameters []string, output int) (*fault, error) {
	t := &tracer{parameters: parameters, known: map[weak.Pointer[float64]]provenance{}}
	order := map[string]int{}
	for i, name := range parameters {
		order[name] = i + 1
	}
	for i, port := range d.Inputs() {
		past := provenance{parameter: order[port.Name]}
		if x, bad := worst(inputs[i]); bad {
			past.fault = &fault{text: fmt.Sprintf("the input %s holds %v", port.Name, x)}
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
		if err := memlimit.Check("tracing the NaN", 8*int64(len(result.Floats))); err != nil {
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
			return t.provenanceOf(a).fault, nil
		}
	}
	return nil, nil
}

func (t *tracer) record(a rdc.Array, past provenance) {
	if len(a.Floats) > 0 {
		t.known[weak.Make(&a.Floats[0])] = past
	}
	if past.fault != nil {
		t.faulty = append(t.faulty, a)
	}
}

func (t *tracer) provenanceOf(a rdc.Array) provenance {
	if len(a.Floats) == 0 {
		return provenance{}
	}
	return t.known[weak.Make(&a.Floats[0])]
}

// follow returns the provenance of an operation's result. One that is not finite
// inherits the first fault among its operands. If they have none, the operation is
// at fault, unless it only passes on an infinity that a constant brought in on purpose.
func (t *tracer) follow(op *rdc.Op, operands []rdc.Array, result rdc.Array) provenance {
	var past provenance
	for _, operand := range operands {
		past.parameter = max(past.parameter, t.provenanceOf(operand).parameter)
	}
	x, bad := worst(result)
	if !bad {
		return past
	}

	intended := op.Kind == prim.Const
	var types []string
	for _, operand := range operands {
		past.fault = t.provenanceOf(operand).fault
		if past.fault != nil {
			return past
		}
		_, infinite := worst(operand)
		intended = intended || infinite
		types = append(types, operand.Type.String())
	}
	if intended && !math.IsNaN(x) {
		return past
	}
	past.fault = &fault{text: fmt.Sprintf("%v(%s) was the first operation to give %v, in %v", op.Kind, strings.Join(types, ", "), x, result.Type)}
	if past.parameter > 0 {
		past.fault.parameter = t.parameters[past.parameter-1]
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
