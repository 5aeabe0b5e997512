package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// Loop says how a [prim.Scan] runs its body. That one primitive is behind
// [Scan], [Repeat], [While] and [Cond].
//
// Its operands are the first values of the carries, then the scanned tensors, then the
// invariants, which are the same in every round. Its results are the last values of the
// carries, then the stacked tensors. The body has an input for each operand and an output
// for each result. A round sees one position of the first axis of each scanned tensor,
// and fills that position of each stacked one. Positions that no round fills are zeros.
type Loop struct {
	// Rounds is the length of that axis, and the most rounds that can run.
	// It may be [Unbounded] in a conditional loop that scans and stacks nothing.
	Rounds           int
	Carries, Scanned int // how many operands
	// Reverse takes the positions from the last to the first.
	Reverse bool
	// Limited says that the first invariant is an I32 scalar, and that only the
	// positions below it are taken.
	Limited bool
	// Conditional says that the first carry is a Bool scalar, and that a round starts
	// only if it is true. Such a loop is neither reversed nor limited.
	Conditional bool
}

// Unbounded is the bound of a [While] that has none.
const Unbounded = -1

func init() {
	signature[prim.Scan] = generator{arity: variadic, infer: inferScan, batch: batchLoop, lens: loopLens}
}

func isLoop(op *Op) bool { return op.Kind == prim.Scan }

// String says in a few words how the loop runs.
func (l Loop) String() string {
	switch {
	case l.Rounds == Unbounded:
		return "while"
	case l.Conditional:
		return fmt.Sprintf("while, at most %d", l.Rounds)
	case l.Limited && l.Rounds == 1:
		return "if"
	}
	text := fmt.Sprint("scan ", l.Rounds)
	if l.Limited {
		text = fmt.Sprint("scan at most ", l.Rounds)
	}
	if l.Reverse {
		text += " in reverse"
	}
	return text
}

// key lists the fields, for interning.
func (l Loop) key() []int {
	key := []int{l.Rounds, l.Carries, l.Scanned}
	for i, isSet := range []bool{l.Reverse, l.Limited, l.Conditional} {
		if isSet {
			key = append(key, i)
		}
	}
	return key
}

// parts cuts a list that has an item for each operand.
func (l Loop) parts(operands []Value) (carries, scanned, invariants []Value) {
	firstInvariant := l.Carries + l.Scanned
	return slices.Clip(operands[:l.Carries]), slices.Clip(operands[l.Carries:firstInvariant]), operands[firstInvariant:]
}

// apply adds the loop to a builder, with as many carries and scanned tensors as are given.
func (l Loop) apply(b *Builder, body *Diagram, carries, scanned, invariants []Value) (final, stacked []Value) {
	l.Carries, l.Scanned = len(carries), len(scanned)
	results := b.Apply(&Op{Kind: prim.Scan, Loop: &l, Body: body}, slices.Concat(carries, scanned, invariants)...)
	if b.Err() != nil {
		results = slices.Repeat(values(Value{b: b}), len(body.graph.Target()))
	}
	return slices.Clip(results[:l.Carries]), results[l.Carries:]
}

func inferScan(op *Op, in []Type) ([]Type, error) {
	l := op.Loop
	if l == nil || op.Body.missing() {
		return nil, errors.New("it needs a Loop and a Body")
	}
	out := pick(op.Body.types, op.Body.graph.TargetType())
	if err := l.check(in, len(out)); err != nil {
		return nil, err
	}
	inRound, err := l.typesInRound(in)
	if err != nil {
		return nil, err
	}
	if err := op.Body.takes(inRound); err != nil {
		return nil, err
	}
	if op.Body.Contains(func(op *Op) bool { return isVariable(op) || op.Kind == prim.Capture }) {
		return nil, errors.New("its body uses a variable: pass it in as an operand")
	}
	for i, t := range out {
		switch {
		case i >= l.Carries:
			out[i] = t.DType.Of(append([]int{l.Rounds}, t.Shape...)...)
		case !t.Equal(in[i]):
			return nil, fmt.Errorf("carry %d is %v, but the body makes it %v", i, in[i], t)
		}
	}
	return out, nil
}

// check says why the loop cannot have these operands and so many results, if it cannot.
func (l Loop) check(in []Type, results int) error {
	if l.Carries < 0 || l.Scanned < 0 || l.Carries > min(len(in), results) || l.Scanned > len(in)-l.Carries {
		return fmt.Errorf("%d operands and %d results cannot hold %d carries and %d scanned tensors", len(in), results, l.Carries, l.Scanned)
	}
	invariants := in[l.Carries+l.Scanned:]
	mayBeUnbounded := l.Conditional && l.Scanned == 0 && results == l.Carries
	switch {
	case l.Rounds > maxElements || l.Rounds < 0 && (l.Rounds != Unbounded || !mayBeUnbounded):
		return fmt.Errorf("it cannot have %d rounds", l.Rounds)
	case l.Conditional && (l.Reverse || l.Limited):
		return errors.New("a conditional loop can be neither reversed nor limited")
	case l.Conditional && (l.Carries == 0 || !in[0].Equal(Bool.Of())):
		return errors.New("the condition must be a bool scalar")
	case l.Limited && (len(invariants) == 0 || !invariants[0].Equal(I32.Of())):
		return errors.New("the limit must be an i32 scalar")
	}
	return nil
}

// typesInRound returns the types that the body sees for these operands.
func (l Loop) typesInRound(operands []Type) ([]Type, error) {
	types := slices.Clone(operands)
	for i, t := range operands[l.Carries:][:l.Scanned] {
		if t.Rank() == 0 || t.Shape[0] != l.Rounds {
			return nil, fmt.Errorf("scanned tensor %d is %v, but needs a first axis of length %d", i, t, l.Rounds)
		}
		types[l.Carries+i] = t.DType.Of(t.Shape[1:]...)
	}
	return types, nil
}

// expandBodies expands the calls within each loop. It recurses on the nesting of loops.
func (d *Diagram) expandBodies() (*Diagram, error) {
	expanded := map[*Op]*Op{}
	for _, label := range d.graph.OperationLabels() {
		op := d.ops[label]
		if !isLoop(op) || expanded[op] != nil {
			continue
		}
		body, err := op.Body.Expand()
		if err != nil {
			return nil, err
		}
		expanded[op] = &Op{Kind: prim.Scan, Loop: op.Loop, Body: body}
	}
	if len(expanded) == 0 {
		return d, nil
	}
	return d.Rewrite(func(b *Builder, op *Op, operands []Value) []Value {
		if isLoop(op) {
			op = expanded[op]
		}
		return b.Apply(op, operands...)
	})
}
