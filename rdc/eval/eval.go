package eval

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Run returns a diagram's outputs. It does not modify the inputs.
func Run(d *rdc.Diagram, inputs ...rdc.Array) ([]rdc.Array, error) {
	return RunContext(context.Background(), d, inputs...)
}

// RunContext is [Run], but a loop stops with the context's error once that is done.
func RunContext(ctx context.Context, d *rdc.Diagram, inputs ...rdc.Array) ([]rdc.Array, error) {
	return intercept(ctx, d, inputs, func(_ *rdc.Op, _ []rdc.Array, compute Computation) (rdc.Array, error) { return compute() })
}

// A Computation works out one primitive.
type Computation func() (rdc.Array, error)

// Intercept is [Run], but asks a function for the result of every primitive, those
// within definitions and each round of a loop too. It may compute the result and observe it, or give another
// of the same type, but must not modify any array. Primitives come in the same order
// on every run. The function is asked once for each result of a primitive that has several.
func Intercept(d *rdc.Diagram, inputs []rdc.Array, result func(op *rdc.Op, operands []rdc.Array, compute Computation) (rdc.Array, error)) ([]rdc.Array, error) {
	if result == nil {
		return Run(d, inputs...)
	}
	return intercept(context.Background(), d, inputs, result)
}

func intercept(ctx context.Context, d *rdc.Diagram, inputs []rdc.Array, result func(*rdc.Op, []rdc.Array, Computation) (rdc.Array, error)) ([]rdc.Array, error) {
	ports := d.Inputs()
	for i, a := range inputs[:min(len(inputs), len(ports))] {
		if !a.Type.Equal(ports[i].Type) {
			return nil, fmt.Errorf("input %s is %v, not %v", ports[i].Name, ports[i].Type, a.Type)
		}
		if err := a.Check(); err != nil {
			return nil, fmt.Errorf("input %s: %w", ports[i].Name, err)
		}
	}
	var visit func(op *rdc.Op, in []rdc.Array, types []rdc.Type) ([]rdc.Array, error)
	visit = func(op *rdc.Op, in []rdc.Array, types []rdc.Type) ([]rdc.Array, error) {
		switch op.Kind {
		case prim.Call:
			return rdc.Interpret(op.Body, in, visit)
		case prim.Scan:
			return scan(ctx, op.Loop, in, types, func(in []rdc.Array) ([]rdc.Array, error) { return rdc.Interpret(op.Body, in, visit) })
		case prim.Variable, prim.Assign:
			return nil, fmt.Errorf("variable %s has no value: open the diagram first", op.Name)
		}
		// The results are computed together, when the first of them is asked for.
		computeAll := sync.OnceValues(func() ([]rdc.Array, error) { return primitive(op, in, types) })
		results := make([]rdc.Array, len(types))
		for i, t := range types {
			out, err := result(op, in, func() (rdc.Array, error) {
				all, err := computeAll()
				if len(all) == 0 {
					return rdc.Array{}, err
				}
				return all[i], err
			})
			if err != nil {
				return nil, err
			}
			if !out.Type.Equal(t) {
				return nil, fmt.Errorf("the result of %v is %v, but was replaced by %v", op, t, out.Type)
			}
			if err := out.Check(); err != nil {
				return nil, err
			}
			results[i] = out
		}
		return results, nil
	}
	outputs, err := rdc.Interpret(d, inputs, visit)
	// An output may be an input, a constant or another output.
	for i, a := range outputs {
		outputs[i] = rdc.Array{Type: a.Type.DType.Of(a.Type.Shape...), Floats: slices.Clone(a.Floats), Ints: slices.Clone(a.Ints)}
	}
	return outputs, err
}

// checkMemory refuses arrays of these types if they cannot fit.
func checkMemory(types []rdc.Type) error {
	const elementBytes = 8 // an Array holds every type as float64 or int64
	var bytes int64
	for _, t := range types {
		bytes += int64(t.Size()) * elementBytes
	}
	return memlimit.Check("a value of the interpreter", bytes)
}

// primitive computes the results of an operation, which have the given types.
func primitive(op *rdc.Op, in []rdc.Array, types []rdc.Type) ([]rdc.Array, error) {
	if err := checkMemory(types); err != nil {
		return nil, err
	}
	if op.Kind == prim.Barrier {
		return in, nil
	}
	if f := routines[op.Kind]; f != nil {
		return eachMatrix(f, in, types), nil
	}
	out, err := soleResult(op, in, types[0])
	return []rdc.Array{out}, err
}

// soleResult computes an operation that has one result.
func soleResult(op *rdc.Op, in []rdc.Array, t rdc.Type) (rdc.Array, error) {
	switch op.Kind {
	case prim.Const:
		return *op.Value, nil
	case prim.Iota:
		return count(t), nil
	case prim.StopGradient, prim.Reshape:
		return rdc.Array{Type: t, Floats: in[0].Floats, Ints: in[0].Ints}, nil
	case prim.Broadcast:
		return strided(in[0], t, 0, broadcastStrides(in[0].Type.Shape)), nil
	case prim.Transpose:
		return transpose(in[0], t, op.Axes), nil
	case prim.Slice:
		return slice(op, in[0], t), nil
	case prim.Concat:
		return concat(in, t, op.Axes[0]), nil
	case prim.CumSum:
		return cumSum(in[0]), nil
	case prim.Random:
		return random(in[0], in[1], t), nil
	case prim.Conv, prim.ConvInput, prim.ConvFilter:
		return convolve(op, in, t), nil
	case prim.PoolIndex:
		return poolIndex(op.Window, in[0], t), nil
	case prim.Pool, prim.Unpool:
		return pool(op, in, t), nil
	case prim.Sum, prim.Max, prim.Min:
		return reduce(op.Kind, in[0], t), nil
	case prim.MatMul:
		return matMul(in[0], in[1], t), nil
	case prim.InRange:
		err := checkRange(in[0].Ints, op.Count)
		if err != nil && op.Name != "" {
			err = errors.New(op.Name)
		}
		return in[0], err
	case prim.Gather:
		from, err := indexed(in[0].Type.Shape, in[1].Ints)
		return take(in[0], t, from), err
	case prim.ScatterAdd:
		to, err := indexed(t.Shape, in[1].Ints)
		return accumulate(prim.Add, rdc.NewArray(t), in[0], to), err
	case prim.Scatter:
		return scatter(in[0], in[1], in[2])
	case prim.ArgSort:
		return argSort(op, in[0], t), nil
	case prim.Cast:
		return cast(in[0], t), nil
	case prim.Select:
		return choose(in[0], in[1], in[2]), nil
	case prim.Flush:
		return flush(in[0]), nil
	}
	return elementwise(op.Kind, in, t)
}
