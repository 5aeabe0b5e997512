package graph

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
)

// This file checks the arrays that callers give, and words the errors in terms of diagrams.

// An ownership says what becomes of a caller's array.
type ownership bool

const (
	copied ownership = false
	shared ownership = true // the caller has promised not to change it
)

func (o ownership) function(table []int32, target int) finfun.Function {
	if o == shared {
		return finfun.Adopt(table, target)
	}
	return finfun.New(table, target)
}

// labelling checks the labels of wires, or of operations.
func (o ownership) labelling(kind string, labels []Label) (finfun.Function, error) {
	f := o.function(labels, labelCount)
	if outside, ok := errors.AsType[*array.RangeError](f.Err()); ok {
		return f, fmt.Errorf("%s %d has label %d, but labels run from 0 to %d", kind, outside.Position, outside.Value, labelCount-1)
	}
	return f, f.Err()
}

// wireList checks a list of wires.
func (o ownership) wireList(owner string, list []int32, wires int) (finfun.Function, error) {
	f := o.function(list, wires)
	if outside, ok := errors.AsType[*array.RangeError](f.Err()); ok {
		return f, missingWire(owner, outside.Value, wires)
	}
	return f, f.Err()
}

func missingWire(owner string, wire int32, wires int) error {
	return fmt.Errorf("%s names wire %d, but there are %d wires", owner, wire, wires)
}

// checkTable checks that a table of the given length has an entry for each label.
func checkTable(kind string, labels []Label, length int) error {
	err := array.CheckRange(labels, length)
	if outside, ok := errors.AsType[*array.RangeError](err); ok {
		return fmt.Errorf("%s %d has label %d, but the table has %d entries", kind, outside.Position, outside.Value, length)
	}
	return err
}
