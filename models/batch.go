package models

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/strided"
	"github.com/rdcc/rdcc/runtime"
)

func batchOf(count int, example rdc.Type) rdc.Type {
	return example.DType.Of(append([]int{count}, example.Shape...)...)
}

func exampleOf(batch rdc.Type) rdc.Type { return batch.DType.Of(batch.Shape[1:]...) }

// table is a tensor seen as rows along its first axis, one for each example.
type table struct {
	example rdc.Type
	count   int
	width   int // bytes in a row
	bytes   []byte
}

// tableOf shares a tensor's memory, unless it is not in row-major order.
func tableOf(t *tensor.Dense) (table, error) {
	elements, err := elementsOf(t)
	if err != nil {
		return table{}, err
	}
	shape := t.Shape()
	if len(shape) == 0 {
		return table{}, errors.New("a scalar has no batch axis")
	}
	rows := table{example: rdc.Type{DType: dtypeOf(t), Shape: shape[1:]}, count: shape[0]}
	rows.width = rows.example.Size() * int(t.Dtype().Size())
	rows.bytes = elements.Bytes()
	return rows, nil
}

// span returns the bytes of count rows.
func (t table) span(first, count int) []byte { return t.bytes[first*t.width : (first+count)*t.width] }

// gather copies the chosen rows one after another.
func (t table) gather(to []byte, rows []int) {
	for i, row := range rows {
		copy(to[i*t.width:], t.span(row, 1))
	}
}

// tables has a table for each of a model's inputs, all with the same rows.
type tables []table

// fewInputs is how many tables a caller keeps on its stack, so that a step allocates nothing.
const fewInputs = 8

func (ts tables) count() int { return ts[0].count }

// fill copies count rows into the first buffers.
func (ts tables) fill(buffers []*tensor.Dense, first, count int) {
	for i, t := range ts {
		copy(buffers[i].Raw, t.span(first, count))
	}
}

// examples checks that there is a batch of each of the model's inputs, and appends them to room.
func (m *Model) examples(room tables, inputs []*tensor.Dense) (tables, error) {
	if len(inputs) != len(m.inputs) || len(inputs) == 0 {
		return nil, fmt.Errorf("the model has %d inputs, not %d: the methods whose names end in Many take a tensor for each", len(m.inputs), len(inputs))
	}
	for i, x := range inputs {
		rows, err := tableOf(x)
		example := m.inputs[i].Type
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", m.inputName(i), err)
		case !rows.example.Equal(example) && hasType(x, example):
			return nil, fmt.Errorf("%s are %v, which is one example, but the model takes a batch: reshape it to %v",
				m.inputName(i), example, batchOf(1, example))
		case !rows.example.Equal(example):
			return nil, fmt.Errorf("%s are %v, but the model takes a batch of %v, such as %v",
				m.inputName(i), batchOf(rows.count, rows.example), example, batchOf(rows.count, example))
		case i > 0 && rows.count != room.count():
			return nil, fmt.Errorf("%s have %d rows, but %s have %d", m.inputName(i), rows.count, m.inputName(0), room.count())
		}
		room = append(room, rows)
	}
	return room, nil
}

// inputName names an input's rows in a message.
func (m *Model) inputName(i int) string {
	if len(m.inputs) == 1 {
		return "the inputs"
	}
	return fmt.Sprintf("the inputs %q", m.inputs[i].Name)
}

func (m *Model) inputNames() []string {
	names := make([]string, len(m.inputs))
	for i := range names {
		names[i] = m.inputName(i)
	}
	return names
}

// exampleTypes appends the type of one example of each input.
func (m *Model) exampleTypes(types []rdc.Type) []rdc.Type {
	for _, p := range m.inputs {
		types = append(types, p.Type)
	}
	return types
}

// labelled is [Model.examples], and checks that there are some, and that y has a target for each.
func (m *Model) labelled(room tables, inputs []*tensor.Dense, y *tensor.Dense) (examples tables, targets table, err error) {
	examples, err = m.examples(room, inputs)
	if err != nil {
		return nil, targets, err
	}
	targets, err = tableOf(y)
	switch {
	case err != nil:
		err = fmt.Errorf("the targets: %w", err)
	case targets.count != examples.count():
		err = fmt.Errorf("there are %d examples but %d targets", examples.count(), targets.count)
	case targets.count == 0:
		err = errNoExamples
	}
	return examples, targets, err
}

var errNoExamples = errors.New("there are no examples")

// binding is a program bound to variables, and to buffers of its own for a batch.
type binding struct {
	*runtime.Instance
	buffers []*tensor.Dense // one for each input that is not a variable
	outputs []*tensor.Dense
}

func bind(p *runtime.Program, batch []rdc.Port, variables []*tensor.Dense) (*binding, error) {
	buffers := make([]*tensor.Dense, len(batch))
	for i, port := range batch {
		var err error
		if buffers[i], err = allocate("the batch", port.Type); err != nil {
			return nil, err
		}
	}
	instance, err := p.Bind(slices.Concat(buffers, variables)...)
	if err != nil {
		return nil, err
	}
	return &binding{instance, buffers, instance.Outputs()}, nil
}

// fill copies in some inputs, which [checkCall] has passed.
func (b *binding) fill(inputs []*tensor.Dense) {
	for i, input := range inputs {
		elements, _ := strided.Of(input)
		copy(b.buffers[i].Raw, elements.Bytes())
	}
}

// scalar reads an output that is a float scalar.
func (b *binding) scalar(output int) float64 { return floatAt(b.outputs[output], 0) }

func floatAt(t *tensor.Dense, i int) float64 {
	if t.Dtype() == tensor.Float64 {
		return t.Float64s()[i]
	}
	return float64(t.Float32s()[i])
}
