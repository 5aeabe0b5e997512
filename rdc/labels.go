package rdc

import (
	"encoding/binary"
	"math"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/rdc/prim"
)

// labels interns types and operations as the labels of a [graph.Diagram].
// It only grows, so a diagram may keep its slices while it goes on.
type labels struct {
	types []Type
	ops   []*Op

	typeByKey   map[string]graph.Label
	opByKey     map[opKey]graph.Label
	opByPointer map[*Op]graph.Label
	copies      map[int]graph.Label      // by their number of results
	results     map[string][]graph.Label // by operation and operand types
	key         []byte                   // scratch space for making the keys
}

type opKey struct {
	fields string
	body   *Diagram
}

func newLabels() *labels {
	return &labels{
		typeByKey:   map[string]graph.Label{},
		opByKey:     map[opKey]graph.Label{},
		opByPointer: map[*Op]graph.Label{},
		copies:      map[int]graph.Label{},
		results:     map[string][]graph.Label{},
	}
}

func (l *labels) ofType(t Type) graph.Label {
	l.key = appendType(l.key[:0], t)
	label, ok := l.typeByKey[string(l.key)]
	if !ok {
		label = graph.Label(len(l.types))
		l.typeByKey[string(l.key)] = label
		l.types = append(l.types, t.DType.Of(t.Shape...))
	}
	return label
}

func (l *labels) ofOp(op *Op) graph.Label {
	if label, ok := l.opByPointer[op]; ok {
		return label
	}
	l.key = appendOp(l.key[:0], op)
	key := opKey{string(l.key), op.Body}
	label, ok := l.opByKey[key]
	if !ok {
		label = graph.Label(len(l.ops))
		l.opByKey[key] = label
		l.opByPointer[op] = label
		l.ops = append(l.ops, op)
	}
	return label
}

// ofCopy returns the label of the copy with n results, which for none is a discard.
func (l *labels) ofCopy(n int) graph.Label {
	label, ok := l.copies[n]
	if ok {
		return label
	}
	op := &Op{Kind: prim.Copy, Count: n}
	if n == 0 {
		op.Kind = prim.Discard
	}
	label = l.ofOp(op)
	l.copies[n] = label
	return label
}

// infer returns the result types of an operation, working them out once for
// each list of operand types.
func (l *labels) infer(op graph.Label, operands []graph.Label) ([]graph.Label, error) {
	l.key = binary.AppendVarint(l.key[:0], int64(op))
	l.key = appendInts(l.key, operands)
	if results, ok := l.results[string(l.key)]; ok {
		return results, nil
	}
	key := string(l.key)
	types, err := l.ops[op].infer(pick(l.types, operands))
	if err != nil {
		return nil, err
	}
	results := mapped(types, l.ofType)
	l.results[key] = results
	return results, nil
}

func appendOp(key []byte, op *Op) []byte {
	key = appendInts(key, []int{len(op.Kind), len(op.Name), op.Count, op.Start, op.Step})
	key = append(key, op.Kind...)
	key = append(key, op.Name...)
	key = appendInts(key, op.Axes)
	key = appendType(key, op.Type)
	if w := op.Window; w != nil {
		for _, list := range w.lists() {
			key = appendInts(key, *list)
		}
	}
	if op.Loop != nil {
		key = appendInts(key, op.Loop.key())
	}
	if a := op.Value; a != nil {
		key = appendInts(appendType(key, a.Type), a.Ints)
		// Bits, not values: +0 and -0 differ, and a NaN equals itself.
		for _, x := range a.Floats {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
		}
	}
	return key
}

func appendType(key []byte, t Type) []byte { return appendInts(append(key, byte(t.DType)), t.Shape) }

func appendInts[I int | int32 | int64](key []byte, ns []I) []byte {
	key = binary.AppendVarint(key, int64(len(ns)))
	for _, n := range ns {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}
