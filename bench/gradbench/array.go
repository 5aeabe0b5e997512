package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// An array is a tensor of the protocol. In JSON it is a number, or a list of arrays of one shape.
type array struct {
	shape    []int
	elements []float64 // in row-major order
}

func (a *array) UnmarshalJSON(text []byte) error {
	var nested any
	if err := json.Unmarshal(text, &nested); err != nil {
		return err
	}
	// Each pass replaces the items of one depth by the items that they hold.
	*a = array{}
	items := []any{nested}
	for len(items) > 0 {
		first, isList := items[0].([]any)
		if !isList {
			break
		}
		a.shape = append(a.shape, len(first))
		var inner []any
		for _, item := range items {
			row, _ := item.([]any)
			if len(row) != len(first) {
				return errors.New("the rows of an array differ in length")
			}
			inner = append(inner, row...)
		}
		items = inner
	}
	for _, item := range items {
		x, isNumber := item.(float64)
		if !isNumber {
			return fmt.Errorf("an array holds %v, which is not a number", item)
		}
		a.elements = append(a.elements, x)
	}
	return nil
}

func (a array) MarshalJSON() ([]byte, error) {
	switch len(a.shape) {
	case 0:
		return json.Marshal(a.elements[0])
	case 1:
		return json.Marshal(append([]float64{}, a.elements...)) // an empty list is not null
	}
	rows := make([]array, a.shape[0])
	length := len(a.elements) / max(len(rows), 1)
	for i := range rows {
		rows[i] = array{a.shape[1:], a.elements[i*length : (i+1)*length]}
	}
	return json.Marshal(rows)
}

func arraysOf(tensors []*tensor.Dense) ([]array, error) {
	arrays := make([]array, len(tensors))
	for i, t := range tensors {
		a, err := rdc.ArrayOf(t)
		if err != nil {
			return nil, err
		}
		elements := slices.Grow(a.Floats, len(a.Ints))
		for _, n := range a.Ints {
			elements = append(elements, float64(n))
		}
		arrays[i] = array{a.Type.Shape, elements}
	}
	return arrays, nil
}
