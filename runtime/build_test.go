package runtime

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
)

func testedSets() []string {
	var names []string
	for _, set := range isatest.Sets() {
		names = append(names, string(set))
	}
	return names
}

// draft builds code for tests.
type draft struct {
	Code
	tensors []*tensor.Dense
}

func whole(buffer int, shape ...int) View {
	v := View{Buffer: buffer, Shape: shape, Strides: make([]int, len(shape))}
	for k, n := len(shape)-1, 1; k >= 0; k, n = k-1, n*shape[k] {
		v.Strides[k] = n
	}
	return v
}

func (v View) by(shape []int, strides ...int) View {
	return View{Buffer: v.Buffer, Offset: v.Offset, Shape: shape, Strides: strides}
}

func (d *draft) external(t DType, shape []int) Port {
	d.Buffers = append(d.Buffers, Buffer{Storage: External, DType: t, Len: dims.Count(shape...)})
	return Port{Shape: shape, Buffer: len(d.Buffers) - 1}
}

func (d *draft) input(t DType, values []float64, shape ...int) View {
	p := d.external(t, shape)
	x := port{dtype: t, shape: shape}.newTensor()
	for i, v := range values {
		if t == Bool {
			x.Set(i, v != 0)
		} else {
			x.Set(i, reflect.ValueOf(v).Convert(x.Dtype().Type).Interface())
		}
	}
	d.Inputs, d.tensors = append(d.Inputs, p), append(d.tensors, x)
	return whole(p.Buffer, shape...)
}

func (d *draft) output(t DType, shape ...int) View {
	d.Outputs = append(d.Outputs, d.external(t, shape))
	return whole(len(d.Buffers)-1, shape...)
}

// state is an input that is updated in place.
func (d *draft) state(t DType, values []float64, shape ...int) View {
	v := d.input(t, values, shape...)
	d.Outputs = append(d.Outputs, d.Inputs[len(d.Inputs)-1])
	return v
}

func (d *draft) loop(rows, cols int) *Loop {
	l := &Loop{Rows: rows, Cols: cols}
	d.Steps = append(d.Steps, l)
	return l
}

func (l *Loop) add(n Node) int {
	l.Nodes = append(l.Nodes, n)
	return len(l.Nodes) - 1
}

func (l *Loop) load(t DType, v View) int { return l.add(Node{Op: Load, DType: t, View: v}) }

func (l *Loop) number(x float64) int { return l.add(Node{Op: Const, Float: x}) }

func (l *Loop) apply(op Op, args ...int) int {
	last := l.Nodes[args[len(args)-1]]
	n := Node{Op: op, DType: last.DType, Extent: last.Extent, Args: args}
	switch op {
	case Equal, Less, LessEqual:
		n.DType = Bool
	case Spread:
		n.Extent = PerElement
	}
	return l.add(n)
}

func (l *Loop) reduce(op Op, e Extent, arg int) int {
	return l.add(Node{Op: op, DType: l.Nodes[arg].DType, Extent: e, Args: []int{arg}})
}

func (l *Loop) store(v View, node int) { l.Stores = append(l.Stores, Store{Node: node, View: v}) }

func numbers(x *tensor.Dense) []float64 {
	values := make([]float64, dims.Count(x.Shape()...))
	for i := range values {
		switch v := x.Get(i).(type) {
		case bool:
			values[i] = truth(v)
		default:
			values[i] = reflect.ValueOf(v).Convert(reflect.TypeFor[float64]()).Float()
		}
	}
	return values
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// run returns the outputs for a copy of the inputs.
func (d *draft) run(t require.TestingT, o Options) [][]float64 {
	p, err := Link(&d.Code, o)
	require.NoError(t, err)
	inputs := make([]*tensor.Dense, len(d.tensors))
	for i, x := range d.tensors {
		inputs[i] = p.inputs[i].newTensor()
		copy(inputs[i].Raw, x.Raw)
	}
	outputs, err := p.Run(inputs...)
	require.NoError(t, err)
	var results [][]float64
	for _, x := range outputs {
		results = append(results, numbers(x))
	}
	return results
}

func (d *draft) expect(t *testing.T, want ...[]float64) {
	t.Helper()
	for _, set := range testedSets() {
		require.Equal(t, want, d.run(t, Options{Kernels: set}), set)
	}
}

func (d *draft) bind(t require.TestingT, o Options) *Instance {
	p, err := Link(&d.Code, o)
	require.NoError(t, err)
	instance, err := p.Bind(d.tensors...)
	require.NoError(t, err)
	return instance
}
