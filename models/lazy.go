package models

import (
	"errors"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Lazy makes another optimiser skip the rows of a table whose gradient is all zeros:
// their values, their moments and their weight decay all wait. A step then costs only
// the rows that its batch uses. Around [Adam] it is like PyTorch's SparseAdam.
//
// A table is a parameter that the network reads only by gathering along its first
// axis, as [Embedding] does. Other parameters are updated as usual. A state belongs
// to a table if it has the table's shape, and its name is the table's or starts with
// that and a dot.
type Lazy struct{ Optimizer Optimizer }

// Update implements [Optimizer].
func (o Lazy) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	if o.Optimizer == nil {
		s.Fail(errors.New("lazy: the optimiser is nil"))
		return nil
	}
	if s.objective == nil {
		s.Fail(errors.New("lazy: it works only as a trainer's optimiser"))
		return nil
	}
	tables, err := gatheredInputs(s.objective)
	if err != nil {
		s.Fail(err)
		return nil
	}
	next, assigned := observeUpdate(o.Optimizer, s, step, parameters)
	for i, p := range parameters {
		if !tables[p.Name] || len(next) != len(parameters) {
			continue
		}
		// Lowering knows this form, and computes it on the rows that were gathered.
		unused := rdc.Equal(rowMagnitudes(p.Gradient), 0)
		next[i] = rdc.Select(unused, p.Value, next[i])
		for _, a := range assigned {
			if strings.HasPrefix(a.name+".", s.qualify(p.Name)+".") && slices.Equal(a.value.Shape(), p.Value.Shape()) {
				s.assign(a.name, rdc.Select(unused, s.builder.Variable(a.name, a.value.Type()), a.value))
			}
		}
	}
	return next
}

// observeUpdate runs an optimiser within another, and also returns what it assigns,
// which the outer one may then assign otherwise.
func observeUpdate(o Optimizer, s *Scope, step rdc.Value, parameters []Parameter) (next []rdc.Value, assigned []assignment) {
	inner := *s
	inner.assigned = &assigned
	next = slices.Clone(o.Update(&inner, step, slices.Clone(parameters)))
	if s.assigned != nil {
		*s.assigned = append(*s.assigned, assigned...)
	}
	return next, assigned
}

// assignment is the next value of a state.
type assignment struct {
	name  string
	value rdc.Value
}

// rowMagnitudes sums |x| within each row, in a shape that broadcasts against x.
func rowMagnitudes(x rdc.Value) rdc.Value {
	if x.Rank() == 1 {
		return rdc.Abs(x)
	}
	shape := slices.Repeat([]int{1}, x.Rank())
	shape[0] = x.Dim(0)
	return rdc.Reshape(rdc.Sum(rdc.Abs(x), axesFrom(1, x)...), shape...)
}

// gatheredInputs names the inputs of a diagram that are read only by gathering along their first axis.
func gatheredInputs(d *rdc.Diagram) (map[string]bool, error) {
	d, err := d.Expand()
	if err != nil {
		return nil, err
	}
	// Each wire carries the input that it is a reshape of, or nil.
	type wire struct {
		input *rdc.Port
		shape []int
	}
	ports := d.Inputs()
	wires := make([]wire, len(ports))
	gathered := map[string]bool{}
	for i, p := range ports {
		wires[i] = wire{&ports[i], p.Type.Shape}
		gathered[p.Name] = p.Type.Rank() > 0
	}
	_, err = rdc.Interpret(d, wires, func(op *rdc.Op, in []wire, types []rdc.Type) ([]wire, error) {
		if op.Kind == prim.Reshape {
			return []wire{{in[0].input, types[0].Shape}}, nil
		}
		for _, w := range in {
			if w.input != nil && gathered[w.input.Name] {
				// The primitive sees its table as [outer, rows, inner].
				gathered[w.input.Name] = op.Kind == prim.Gather && len(w.shape) == 3 && w.shape[0] == 1 && w.shape[1] == w.input.Type.Shape[0]
			}
		}
		return make([]wire, len(types)), nil
	})
	return gathered, err
}
