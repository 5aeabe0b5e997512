package graph

import (
	"errors"
	"fmt"
	"strings"

	"github.com/rdcc/rdcc/graph/finfun"
)

// CheckMonogamous reports a wire that does not have exactly one writer and one
// reader. The source counts as a writer and the target as a reader.
func (d *Diagram) CheckMonogamous() error {
	if d == nil {
		return errNilDiagram
	}
	if err := (wireEnd{d.source, d.outputs, "written", "source", "output"}).check(); err != nil {
		return err
	}
	return wireEnd{d.target, d.inputs, "read", "target", "input"}.check()
}

// A wireEnd is everything that can hold one end of a wire, with the words for it.
type wireEnd struct {
	leg                     finfun.Function
	ports                   finfun.Segmented
	verb, legName, portName string
}

func (e wireEnd) check() error {
	uses := make([]uint8, e.leg.Target())
	for _, wires := range [...][]int32{e.leg.Table(), e.ports.Values().Table()} {
		for _, wire := range wires {
			uses[wire] = min(uses[wire]+1, 2)
		}
	}
	for wire, count := range uses {
		switch count {
		case 0:
			return fmt.Errorf("the diagram is not monogamous: wire %d is never %s", wire, e.verb)
		case 2:
			return fmt.Errorf("the diagram is not monogamous: wire %d is %s by both %s", wire, e.verb, e.twoUsers(int32(wire)))
		}
	}
	return nil
}

func (e wireEnd) twoUsers(wire int32) string {
	var users []string
	for position, attached := range e.leg.Table() {
		if attached == wire && len(users) < 2 {
			users = append(users, fmt.Sprintf("position %d of the %s", position, e.legName))
		}
	}
	for operation := range e.ports.Len() {
		for port, attached := range e.ports.At(operation) {
			if attached == wire && len(users) < 2 {
				users = append(users, fmt.Sprintf("%s %d of operation %d", e.portName, port, operation))
			}
		}
	}
	return strings.Join(users, " and ")
}

// A Signature is a typing relation: it returns nil if the operation may have that
// source and target, and otherwise says why not. An operation may have many types.
type Signature func(operation Label, source, target []Label) error

// CheckWellFormed reports the first operation whose type the signature refuses.
// It asks once for each distinct operation label and type. The rest of
// well-formedness, that each port has one wire, holds for every Diagram.
func (d *Diagram) CheckWellFormed(signature Signature) error {
	if d == nil {
		return errNilDiagram
	}
	if signature == nil {
		return errors.New("the signature is nil")
	}
	sources, targets := d.inputs.Then(d.wires), d.outputs.Then(d.wires)
	instances := finfun.Distinct(d.operations, sources, targets)
	for _, operation := range instances.Section().Table() {
		label := d.OperationLabels()[operation]
		if err := signature(label, sources.At(int(operation)), targets.At(int(operation))); err != nil {
			return fmt.Errorf("operation %d, labelled %d: %w", operation, label, err)
		}
	}
	return instances.Err()
}
