package main

// An evaluation builds a diagram for the shapes of its input, compiles it, binds the input's
// numbers to it and runs it. Only the runs are timed as "evaluate".

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// A function adds its computation on an input to a builder.
type function func(b *builder, input json.RawMessage) (result, error)

// define makes a function of one that takes its input decoded, and checked if it has a method for that.
func define[Input any](f func(b *builder, in Input) result) function {
	return func(b *builder, input json.RawMessage) (result, error) {
		var in Input
		if err := json.Unmarshal(input, &in); err != nil {
			return result{}, err
		}
		if checked, ok := any(in).(interface{ check() error }); ok {
			if err := checked.check(); err != nil {
				return result{}, err
			}
		}
		return f(b, in), nil
	}
}

// A result is the values that a run computes, and how to present them in JSON.
type result struct {
	values  []rdc.Value
	present func(computed []array) any
}

// single is the result that is one number, or one tensor as nested lists.
func single(v rdc.Value) result {
	return result{list(v), func(computed []array) any { return computed[0] }}
}

func list(values ...rdc.Value) []rdc.Value { return values }

// A builder keeps the tensor that each of its inputs will be bound to.
// The compiler sees their types alone, so it can work out nothing from their values.
type builder struct {
	*rdc.Builder
	tensors []*tensor.Dense
}

// floats adds an input of float64.
func (b *builder) floats(name string, a array) rdc.Value {
	return b.input(name, rdc.Array{Type: rdc.F64.Of(a.shape...), Floats: a.elements})
}

// indices adds an input of int32.
func (b *builder) indices(name string, a array) rdc.Value {
	ints := make([]int64, len(a.elements))
	for i, x := range a.elements {
		ints[i] = int64(x)
	}
	return b.input(name, rdc.Array{Type: rdc.I32.Of(a.shape...), Ints: ints})
}

func (b *builder) input(name string, a rdc.Array) rdc.Value {
	t, err := a.Tensor()
	if err != nil {
		return b.Fail(fmt.Errorf("%s: %w", name, err))
	}
	b.tensors = append(b.tensors, t)
	return b.Input(name, a.Type)
}

// gradients differentiates a scalar with respect to the inputs numbered wrt.
// The builder starts afresh, with the same inputs.
func (b *builder) gradients(y rdc.Value, wrt ...int) []rdc.Value {
	diagram, err := b.Build(y)
	if err == nil {
		diagram, err = rdc.Gradient(diagram, wrt...)
	}
	b.Builder = rdc.NewBuilder()
	if err != nil {
		return slices.Repeat(list(b.Fail(err)), len(wrt))
	}
	return b.Inline(diagram, b.Inputs(diagram.Inputs()...)...)[1:]
}

// constant returns a vector that is part of a problem's definition.
func constant(b *rdc.Builder, elements ...float64) rdc.Value {
	return b.ConstArray(rdc.Array{Type: rdc.F64.Of(len(elements)), Floats: elements})
}

type timing struct {
	Name        string        `json:"name"`
	Nanoseconds time.Duration `json:"nanoseconds"`
}

// runs says how often an input asks to be evaluated.
type runs struct {
	MinRuns    int     `json:"min_runs"`
	MinSeconds float64 `json:"min_seconds"`
}

func evaluate(module, name string, input json.RawMessage) (json.RawMessage, []timing, error) {
	f := modules[module][name]
	if f == nil {
		return nil, nil, fmt.Errorf("there is no function %q in module %q", name, module)
	}
	var asked runs
	if len(input) > 0 && input[0] == '{' {
		if err := json.Unmarshal(input, &asked); err != nil {
			return nil, nil, err
		}
	}

	start := time.Now()
	b := &builder{Builder: rdc.NewBuilder()}
	r, err := f(b, input)
	if err != nil {
		return nil, nil, err
	}
	instance, err := b.compile(r.values)
	if err != nil {
		return nil, nil, err
	}
	prepared := timing{"prepare", time.Since(start)}

	timings, err := asked.measure(instance)
	if err != nil {
		return nil, nil, err
	}
	computed, err := arraysOf(instance.Outputs())
	if err != nil {
		return nil, nil, err
	}
	output, err := json.Marshal(r.present(computed))
	return output, append([]timing{prepared}, timings...), err
}

func (b *builder) compile(outputs []rdc.Value) (*runtime.Instance, error) {
	diagram, err := b.Build(outputs...)
	if err != nil {
		return nil, err
	}
	program, err := lower.Compile(diagram, lower.Options{})
	if err != nil {
		return nil, err
	}
	return program.Bind(b.tensors...)
}

// measure runs an instance at least once, and until both the count and the time are reached.
func (r runs) measure(instance *runtime.Instance) ([]timing, error) {
	var timings []timing
	var total time.Duration
	for len(timings) < max(r.MinRuns, 1) || total.Seconds() < r.MinSeconds {
		start := time.Now()
		err := instance.Run()
		took := time.Since(start)
		if err != nil {
			return nil, err
		}
		timings = append(timings, timing{"evaluate", took})
		total += took
	}
	return timings, nil
}
