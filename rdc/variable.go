package rdc

import (
	"fmt"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Variable] = generator{arity: 0, infer: inferNamedType}
	signature[prim.Assign] = generator{arity: 1, infer: noResults, batch: refuseBatchedAssign}
}

func inferNamedType(op *Op, _ []Type) ([]Type, error) { return []Type{op.Type}, nil }

// Variable reads a named tensor, such as a weight, from outside the diagram.
// It is an operation and not an input, so diagrams with variables compose on
// their data wires alone; [Diagram.Open] then turns them into inputs.
func (b *Builder) Variable(name string, t Type) Value {
	return b.first(b.Apply(&Op{Kind: prim.Variable, Name: name, Type: t.DType.Of(t.Shape...)}))
}

// Assign sets what a variable will hold in the next run; this run's reads do
// not see it. Of several assignments to one name the last counts.
func (b *Builder) Assign(name string, v Value) { b.Apply(&Op{Kind: prim.Assign, Name: name}, v) }

func refuseBatchedAssign(_ *batcher, op *Op, in []batchValue) []batchValue {
	in[0].b.Fail(fmt.Errorf("vmap: each example assigns its own value to variable %s: return the values, and assign one afterwards", op.Name))
	return nil
}

func isVariable(op *Op) bool { return op.Kind == prim.Variable || op.Kind == prim.Assign }

// Open returns a diagram without variables. Each name that is read becomes one
// input after the others, and each name that is assigned one output after the
// others, in the order in which they first appear.
func (d *Diagram) Open() (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	b := NewBuilder()
	read, assigned := map[string]Value{}, map[string]Value{}
	var names []string // assigned
	types := map[string]Type{}
	declare := func(name string, t Type) {
		if old, ok := types[name]; ok && !old.Equal(t) {
			b.Fail(fmt.Errorf("variable %s is used both as %v and as %v", name, old, t))
		}
		types[name] = t
	}
	outputs := b.replay(d, b.Inputs(d.Inputs()...), func(b *Builder, op *Op, in []Value) []Value {
		switch op.Kind {
		case prim.Variable:
			declare(op.Name, op.Type)
			if !read[op.Name].Valid() {
				read[op.Name] = b.Input(op.Name, op.Type)
			}
			return values(read[op.Name])
		case prim.Assign:
			declare(op.Name, in[0].sharedType())
			if !assigned[op.Name].Valid() {
				names = append(names, op.Name)
			}
			assigned[op.Name] = in[0]
			return nil
		}
		return b.Apply(op, in...)
	})
	for _, name := range names {
		outputs = append(outputs, assigned[name])
	}
	opened, err := b.Build(outputs...)
	return opened.WithOutputNames(append(d.outputNames[:len(d.outputNames):len(d.outputNames)], names...)...), err
}
