package models

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/strided"
)

// Tensor returns a tensor that shares the memory of values, in row-major order. One
// size may be -1, for whatever fits. With no shape the tensor is a vector.
func Tensor[T float32 | float64 | int32 | int64 | bool](values []T, shape ...int) (*tensor.Dense, error) {
	sizes := slices.Clone(shape)
	if len(sizes) == 0 {
		sizes = []int{-1}
	}
	free := slices.Index(sizes, -1)
	if free >= 0 {
		sizes[free] = 1
	}
	t := rdc.Type{Shape: sizes}
	if err := t.Check(); err != nil {
		return nil, fmt.Errorf("the shape %v: %w", shape, err)
	}
	if free >= 0 {
		sizes[free] = len(values) / max(t.Size(), 1)
	}
	if t.Size() != len(values) {
		return nil, fmt.Errorf("%d values do not fit the shape %v", len(values), shape)
	}
	if len(values) == 0 {
		// The tensor package panics on an empty backing.
		element := tensor.New(tensor.WithBacking(make([]T, 1))).Dtype()
		return tensor.New(tensor.Of(element), tensor.WithShape(sizes...)), nil
	}
	return tensor.New(tensor.WithShape(sizes...), tensor.WithBacking(values)), nil
}

var tensorDTypes = [...]tensor.Dtype{
	rdc.F32: tensor.Float32, rdc.F64: tensor.Float64, rdc.I32: tensor.Int32, rdc.I64: tensor.Int64, rdc.Bool: tensor.Bool,
}

func zeros(t rdc.Type) *tensor.Dense {
	return tensor.New(tensor.Of(tensorDTypes[t.DType]), tensor.WithShape(t.Shape...))
}

// allocate is [zeros] for a size that the user chose.
func allocate(what string, t rdc.Type) (*tensor.Dense, error) {
	if err := memlimit.Check(what, bytesOf(t)); err != nil {
		return nil, err
	}
	return zeros(t), nil
}

func bytesOf(t rdc.Type) int64 { return int64(t.Size()) * int64(tensorDTypes[t.DType].Size()) }

// elementsOf checks that a tensor is sound, and has an element type that rdcc knows.
func elementsOf(t *tensor.Dense) (strided.View, error) {
	elements, err := strided.Of(t)
	if err == nil && !slices.Contains(tensorDTypes[:], t.Dtype()) {
		err = fmt.Errorf("tensors of %v are not supported: use float32, float64, int32, int64 or bool", t.Dtype())
	}
	return elements, err
}

// dtypeOf and typeOf take a tensor that [elementsOf] has passed.
func dtypeOf(t *tensor.Dense) rdc.DType { return rdc.DType(slices.Index(tensorDTypes[:], t.Dtype())) }

func typeOf(t *tensor.Dense) rdc.Type { return dtypeOf(t).Of(t.Shape()...) }

func hasType(t *tensor.Dense, want rdc.Type) bool {
	return t.Dtype() == tensorDTypes[want.DType] && slices.Equal(t.Shape(), want.Shape)
}

// checkCall checks the arguments of a function or a step.
func checkCall(ctx context.Context, inputs []*tensor.Dense) error {
	if ctx == nil {
		return errors.New("the context is nil")
	}
	for i, input := range inputs {
		if _, err := elementsOf(input); err != nil {
			return fmt.Errorf("input %d: %w", i, err)
		}
	}
	return ctx.Err()
}

// checkOutput checks that a result can be copied into a caller's tensor.
func checkOutput(output, result *tensor.Dense) error {
	elements, err := elementsOf(output)
	switch {
	case err != nil:
		return err
	case output.Dtype() != result.Dtype() || !slices.Equal(output.Shape(), result.Shape()):
		return fmt.Errorf("the tensor is %v, but the result is %v", typeOf(output), typeOf(result))
	case !elements.Contiguous():
		return errors.New("the tensor is a view that is not in row-major order")
	}
	return nil
}
