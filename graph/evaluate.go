package graph

import (
	"errors"
	"fmt"
	"slices"
)

// An Algebra says what operations mean: given an operation's label and type, and a
// value for each input, it returns a value for each output. It may return the
// inputs slice, but must not keep any slice that it is given.
type Algebra[Value any] func(operation Label, source, target []Label, inputs []Value) ([]Value, error)

// Evaluate runs d on a value for each position of its source, and returns a value
// for each position of its target. It calls the algebra once for each operation,
// as [Diagram.Order] lists them, and takes linear time.
//
// Each wire needs exactly one writer, which may be the source, and can have any
// number of readers. The error for a cycle is a *[CycleError].
func Evaluate[Value any](d *Diagram, algebra Algebra[Value], inputs ...Value) ([]Value, error) {
	order, err := d.Order()
	if err != nil {
		return nil, err
	}
	if algebra == nil {
		return nil, errors.New("the algebra is nil")
	}
	if len(inputs) != len(d.Source()) {
		return nil, fmt.Errorf("the diagram takes %d values, not %d", len(d.Source()), len(inputs))
	}
	if err := checkOneWriter(d); err != nil {
		return nil, err
	}
	values := make([]Value, d.Wires())
	store := func(wires []int32, results []Value) {
		for i, wire := range wires {
			values[wire] = results[i]
		}
	}
	store(d.Source(), inputs)
	var source, target []Label
	var arguments []Value
	for _, operation := range order {
		label := d.OperationLabels()[operation]
		in, out := d.Inputs(int(operation)), d.Outputs(int(operation))
		source = onWires(source, d.WireLabels(), in)
		target = onWires(target, d.WireLabels(), out)
		arguments = onWires(arguments, values, in)
		results, err := algebra(label, source, target, arguments)
		if err == nil && len(results) != len(out) {
			err = fmt.Errorf("the algebra gave %d values for %d outputs", len(results), len(out))
		}
		if err != nil {
			return nil, fmt.Errorf("operation %d, labelled %d: %w", operation, label, err)
		}
		store(out, results)
	}
	return onWires(nil, values, d.Target()), nil
}

// onWires fills a buffer with the entry of the table for each wire.
func onWires[Entry any](buffer, table []Entry, wires []int32) []Entry {
	buffer = slices.Grow(buffer[:0], len(wires))
	for _, wire := range wires {
		buffer = append(buffer, table[wire])
	}
	return buffer
}

func checkOneWriter(d *Diagram) error {
	// A writer is an operation counted from one, or a source position counted from minus one.
	writers := make([]int, d.Wires())
	name := func(writer int) string {
		if writer < 0 {
			return fmt.Sprintf("position %d of the source", ^writer)
		}
		return fmt.Sprint("operation ", writer-1)
	}
	write := func(wire int32, writer int) error {
		if writers[wire] != 0 {
			return fmt.Errorf("wire %d has no single value: it is written by %s and again by %s", wire, name(writers[wire]), name(writer))
		}
		writers[wire] = writer
		return nil
	}
	for position, wire := range d.Source() {
		if err := write(wire, ^position); err != nil {
			return err
		}
	}
	for operation := range d.Operations() {
		for _, wire := range d.Outputs(operation) {
			if err := write(wire, operation+1); err != nil {
				return err
			}
		}
	}
	if wire := slices.Index(writers, 0); wire >= 0 {
		return fmt.Errorf("wire %d has no value: it is never written", wire)
	}
	return nil
}
