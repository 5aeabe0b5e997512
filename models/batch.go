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

// examples checks that x is a batch of the model's inputs.
func (m *Model) examples(x *tensor.Dense) (table, error) {
	examples, err := tableOf(x)
	if err != nil {
		return table{}, fmt.Errorf("the inputs: %w", err)
	}
	if !examples.example.Equal(m.input) {
		if hasType(x, m.input) {
			return table{}, fmt.Errorf("the inputs are %v, which is one example, but the model takes a batch: reshape it to %v",
				m.input, batchOf(1, m.input))
		}
		return table{}, fmt.Errorf("the inputs are %v, but the model takes a batch of %v, such as %v",
			batchOf(examples.count, examples.example), m.input, batchOf(examples.count, m.input))
	}
	return examples, nil
}

// labelled checks that there are examples, and that y has a target for each.
func (m *Model) labelled(x, y *tensor.Dense) (examples, targets table, err error) {
	if examples, err = m.examples(x); err != nil {
		return examples, targets, err
	}
	switch targets, err = tableOf(y); {
	case err != nil:
		err = fmt.Errorf("the targets: %w", err)
	case targets.count != examples.count:
		err = fmt.Errorf("there are %d examples but %d targets", examples.count, targets.count)
	case examples.count == 0:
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
