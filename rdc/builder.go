package rdc

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph"
)

// Builder records operations and makes a [Diagram] of them, in linear time.
// Get one from [NewBuilder]. It is not safe for concurrent use.
type Builder struct {
	labels   *labels
	values   []valueRecord // by Value.id
	nodes    []node
	operands []int32 // the value ids that nodes read

	inputs []int32
	names  []string // of the inputs

	calls  map[callKey]*Op
	depth  int      // how many definitions enclose this builder
	outer  *Builder // around a stage's builder
	stages int      // how many stages enclose this builder
	err    *error   // shared with the stages within
	nest   *nest    // likewise

	placeholderLists int // how many [Builder.placeholders] has made
}

type valueRecord struct {
	label graph.Label
	node  int32 // -1 for an input
}

// node is one use of an operation.
type node struct {
	op                     graph.Label
	firstOperand, operands int32
	firstResult, results   int32
}

// NewBuilder returns an empty builder.
func NewBuilder() *Builder { return newBuilder(newLabels()) }

func newBuilder(l *labels) *Builder {
	return &Builder{labels: l, values: make([]valueRecord, 1), calls: map[callKey]*Op{}, err: new(error), nest: new(nest)}
}

// reserve makes room for about as many operations as a graph has.
func (b *Builder) reserve(like *graph.Diagram) {
	b.values, b.nodes = slices.Grow(b.values, like.Operations()), slices.Grow(b.nodes, like.Operations())
	b.operands = slices.Grow(b.operands, like.Wires())
}

// Input adds an input to the diagram.
func (b *Builder) Input(name string, t Type) Value {
	if err := t.Check(); err != nil {
		return b.Fail(fmt.Errorf("input %s: %w", name, err))
	}
	if b.Err() != nil {
		return Value{b: b}
	}
	id := int32(len(b.values))
	b.values = append(b.values, valueRecord{b.labels.ofType(t), -1})
	b.inputs, b.names = append(b.inputs, id), append(b.names, name)
	return Value{b, id}
}

// Inputs adds an input for each port.
func (b *Builder) Inputs(ports ...Port) []Value {
	vs := make([]Value, len(ports))
	for i, p := range ports {
		vs[i] = b.Input(p.Name, p.Type)
	}
	return vs
}

// Apply adds a primitive as it stands, without broadcasting, and returns its
// results, or nil after an error. It is for code that transforms diagrams.
func (b *Builder) Apply(op *Op, operands ...Value) []Value {
	if op == nil {
		b.Fail(errors.New("apply: the operation is nil"))
		return nil
	}
	b = b.innermost(operands)
	if !b.accepts(string(op.Kind), operands) {
		return nil
	}
	operands = b.adopt(operands)
	types := make([]graph.Label, len(operands))
	for i, v := range operands {
		types[i] = b.values[v.id].label
	}
	label := b.labels.ofOp(op)
	resultTypes, err := b.labels.infer(label, types)
	if err != nil && len(operands) == 0 {
		b.Fail(fmt.Errorf("%s: %w", op.Kind, err))
		return nil
	} else if err != nil {
		fail(string(op.Kind), err, operands...)
		return nil
	}

	results := make([]Value, len(resultTypes))
	n := node{label, int32(len(b.operands)), int32(len(operands)), int32(len(b.values)), int32(len(results))}
	for _, v := range operands {
		b.operands = append(b.operands, v.id)
	}
	for i, t := range resultTypes {
		results[i] = Value{b, int32(len(b.values))}
		b.values = append(b.values, valueRecord{t, int32(len(b.nodes))})
	}
	b.nodes = append(b.nodes, n)
	return results
}

// accepts reports whether the builder can go on with these operands, and
// records why not.
func (b *Builder) accepts(name string, operands []Value) bool {
	for _, v := range operands {
		switch {
		case v.b == nil:
			b.Fail(fmt.Errorf("%s: a value is unset", name))
		case v.b != b && !v.b.encloses(b):
			err := v.b.Err()
			if err == nil {
				err = fmt.Errorf("%s: a value belongs to another builder; pass it in as an operand", name)
			}
			b.Fail(err)
			v.b.Fail(err)
		}
	}
	return b.Err() == nil
}

// Fail records an error, unless there is one already, and returns an invalid value.
func (b *Builder) Fail(err error) Value {
	if b.Err() == nil {
		if err == nil {
			err = errors.New("failed without a reason")
		}
		*b.err = withCallSite(err)
	}
	return Value{b: b}
}

// Restate is [Builder.Fail], but replaces the error so far. It is for a front end
// that has read that error and can say it in its own user's terms.
func (b *Builder) Restate(err error) Value {
	if b != nil && b.err != nil {
		*b.err = nil
	}
	return b.Fail(err)
}

// Err returns the first error so far.
func (b *Builder) Err() error {
	if b == nil || b.labels == nil {
		return errors.New("the builder did not come from rdc.NewBuilder")
	}
	return *b.err
}

// placeholders stands in for a list of results whose length an error has left
// unknown, so that code which indexes it reaches that error. Lists are long at
// first and then short, so that nested loops over them end soon.
func (b *Builder) placeholders() []Value {
	const longLists, long, short = 1 << 10, 1 << 12, 1 << 4
	length := short
	if b != nil && b.placeholderLists < longLists {
		b.placeholderLists++
		length = long
	}
	return slices.Repeat(values(Value{b: b}), length)
}

func (b *Builder) first(results []Value) Value {
	if len(results) == 0 {
		return Value{b: b}
	}
	return results[0]
}

func (b *Builder) operandsOf(n node) []int32 {
	return b.operands[n.firstOperand:][:n.operands]
}

func (b *Builder) valuesOf(ids []int32) []Value {
	vs := make([]Value, len(ids))
	for i, id := range ids {
		vs[i] = Value{b, id}
	}
	return vs
}

// siteError is an error with the line of the user's code that caused it.
type siteError struct {
	file  string
	line  int
	cause error
}

func (e *siteError) Error() string { return fmt.Sprintf("%s:%d: %v", e.file, e.line, e.cause) }
func (e *siteError) Unwrap() error { return e.cause }

// withCallSite adds the position of the call into this package, unless the
// caller is rdcc itself, whose lines would mean nothing to the reader.
func withCallSite(err error) error {
	const module = "github.com/rdcc/rdcc/"
	if _, ok := errors.AsType[*siteError](err); ok {
		return err
	}
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])])
	for {
		f, more := frames.Next()
		switch {
		case strings.HasSuffix(f.File, "_test.go") || !strings.HasPrefix(f.Function, module):
			return &siteError{filepath.Base(f.File), f.Line, err}
		case !more || !strings.HasPrefix(f.Function, module+"rdc."):
			return err
		}
	}
}
