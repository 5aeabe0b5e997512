package runtime

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// rowBody applies an operation to a row of two elements, which lie two apart.
func rowBody(op Op) *draft {
	d := &draft{}
	in, out := d.input(F32, nil, 3), d.output(F32, 2)
	l := d.loop(1, 2)
	x := l.add(Node{Op: Load, View: in.by([]int{2}, 2)})
	l.Stores = []Store{{Node: l.add(Node{Op: op, Args: []int{x}}), View: out}}
	return d
}

// absoluteValues maps over the columns of a matrix. Its shortcut negates a column, and
// checks that the first element was negative.
func absoluteValues() (*draft, *Map) {
	shortcut := rowBody(Neg)
	l := shortcut.loop(1, 1)
	first, zero := l.add(Node{Op: Load, View: whole(0, 1)}), l.add(Node{Op: Const})
	l.Stores = []Store{{Node: l.add(Node{Op: Less, DType: Bool, Args: []int{first, zero}}), View: shortcut.output(Bool, 1)}}

	d := &draft{}
	x := d.input(F32, []float64{-1, 2, 3, -4}, 2, 2)
	m := &Map{
		Count: 2, In: []View{x.by([]int{2, 1, 2}, 1, 0, 2)}, Out: []View{d.output(F32, 2, 1, 2)},
		Bodies: []Body{{Code: shortcut.Code, Fallback: &rowBody(Abs).Code}},
	}
	d.Steps = []Step{m}
	return d, m
}

func TestAMapFallsBackForEachMatrixAlone(t *testing.T) {
	d, _ := absoluteValues()
	program, err := Link(&d.Code, Options{})
	require.NoError(t, err)
	outputs, err := program.Run(d.tensors...)
	require.NoError(t, err)
	require.Equal(t, []float32{1, -3, 2, 4}, outputs[0].Float32s())
	require.Contains(t, d.String(), "    fallback 0: program: 1 steps")
}

func TestLinkRefusesBadMaps(t *testing.T) {
	for want, spoil := range map[string]func(m *Map){
		"is not 3 matrices":      func(m *Map) { m.Count = 3 },
		"may have 1 to":          func(m *Map) { m.Count = 0 },
		"in rising order":        func(m *Map) { m.In[0].Offset, m.In[0].Strides[2] = 2, -2 },
		"leaves the range":       func(m *Map) { m.In[0].Offset = 1 },
		"does not fit a matrix":  func(m *Map) { m.In[0].Strides[2] = 1 },
		"cannot be written":      func(m *Map) { m.Out[0].Buffer = m.In[0].Buffer },
		"ports do not match":     func(m *Map) { m.Bodies[0].Fallback = nil },
		"is not one bool":        func(m *Map) { m.Bodies[0].Code = rowBody(Neg).Code },
		"it holds a map":         func(m *Map) { m.Bodies[0].Fallback.Steps = []Step{&Map{}} },
		"the fallback of body 0": func(m *Map) { m.Bodies[0].Fallback.Steps[0].Fused().Nodes[0].View.Offset = 1 },
		"it updates an input": func(m *Map) {
			m.Bodies[0].Fallback.Steps = nil
			m.Bodies[0].Fallback.Outputs = append(m.Bodies[0].Fallback.Outputs, m.Bodies[0].Fallback.Inputs...)
			m.Out = append(m.Out, m.Out[0])
			m.Bodies[0].Code = *m.Bodies[0].Fallback
			m.Bodies[0].Fallback = nil
		},
	} {
		d, m := absoluteValues()
		spoil(m)
		_, err := Link(&d.Code, Options{})
		require.ErrorContains(t, err, want)
	}
}
