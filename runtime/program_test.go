package runtime

import (
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/runtime/internal/dims"
)

func integers(n int) []float64 {
	values := noise(n)
	for i, x := range values {
		values[i] = math.Floor(7*x) - 3
	}
	return values
}

// dense is relu(A·Bᵀ + bias) in place, with the sign of each sum on the side.
func dense(t DType, batch, m, k, n int) (d *draft, want [][]float64) {
	d = &draft{}
	a, b, bias := integers(batch*m*k), integers(n*k), integers(n)
	s := &MatMul{
		A:   d.input(t, a, batch, m, k),
		B:   d.input(t, b, n, k).by([]int{batch, k, n}, 0, 1, k),
		Out: d.output(t, batch, m, n), Epilogue: &Loop{Rows: batch * m, Cols: n},
	}
	l := s.Epilogue
	sum := l.apply(Add, l.load(t, s.Out), l.load(t, d.input(t, bias, n).by([]int{batch * m, n}, 0, 1)))
	zero := l.add(Node{Op: Const, DType: t})
	l.store(s.Out, l.apply(Max, sum, zero))
	l.store(d.output(Bool, n, m, batch).by([]int{batch, m, n}, 1, batch, m*batch), l.apply(Less, zero, sum))
	d.Steps = append(d.Steps, s)

	want = [][]float64{make([]float64, batch*m*n), make([]float64, batch*m*n)}
	for i := range want[0] {
		total := bias[i%n]
		for j := range k {
			total += a[i/n*k+j] * b[i%n*k+j]
		}
		want[0][i], want[1][l.Stores[1].View.position(i)] = max(total, 0), truth(total > 0)
	}
	return d, want
}

func TestMatMulWithEpilogue(t *testing.T) {
	for _, size := range [][4]int{{1, 1, 1, 1}, {2, 3, 0, 5}, {2, 0, 3, 5}, {0, 2, 3, 5}, {3, 7, 5, 10}, {1, 70, 1, 1}, {2, 37, 19, 300}} {
		for _, dtype := range []DType{F32, F64} {
			d, want := dense(dtype, size[0], size[1], size[2], size[3])
			d.expect(t, want...)
		}
	}
}

func lookUp(indexType DType, indices ...float64) *draft {
	d := &draft{}
	table, at := d.input(F32, []float64{1, 2, 3, 4, 5, 6}, 2, 3, 1), d.input(indexType, indices, len(indices))
	picked := d.output(F32, 2, len(indices), 1)
	d.Steps = []Step{&Gather{table, at, picked}, &ScatterAdd{Updates: picked, Indices: at, Out: d.output(F32, 2, 3, 1)}}
	return d
}

func TestGatherAndScatterAdd(t *testing.T) {
	for _, indexType := range []DType{I32, I64} {
		lookUp(indexType, 2, 0, 2).expect(t, []float64{3, 1, 3, 6, 4, 6}, []float64{1, 0, 6, 4, 0, 12})
		lookUp(indexType).expect(t, []float64{}, make([]float64, 6))
		assert.ErrorContains(t, lookUp(indexType, 0, 3).bind(t, Options{}).Run(), "index 3 is out of range")
	}
}

func TestRunningAnInstanceAllocatesNothing(t *testing.T) {
	product, _ := dense(F32, 1, 64, 64, 64)
	for _, d := range []*draft{adam(50_000), softmax(64, 10), reluReverse(600, 40), transpose(9, 40), lookUp(I32, 1, 1), product} {
		for _, set := range testedSets() {
			instance := d.bind(t, Options{Kernels: set, Threads: 2})
			assert.Zero(t, testing.AllocsPerRun(5, func() { _ = instance.Run() }), "%s\n%v", set, &d.Code)
		}
	}
}

func TestGoroutinesShareAProgram(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	d := reluReverse(600, 40)
	want := d.run(t, Options{})[1]
	p, err := Link(&d.Code, Options{})
	require.NoError(t, err)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 10 {
				if outputs, err := p.Run(d.tensors...); assert.NoError(t, err) {
					assert.Equal(t, want, numbers(outputs[1]))
				}
			}
		})
	}
	group.Wait()
}

// accumulate is total += x.
func accumulate(t *testing.T, shape ...int) *Program {
	d := &draft{}
	total, x := d.state(F32, nil, shape...), d.input(F32, nil, shape...)
	d.Inputs[0].Name, d.Inputs[1].Name = "total", "x"
	l := d.loop(1, dims.Count(shape...))
	l.store(total, l.apply(Add, l.load(F32, total), l.load(F32, x)))
	p, err := Link(&d.Code, Options{})
	require.NoError(t, err)
	return p
}

func ramp(shape ...int) *tensor.Dense {
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(tensor.Range(tensor.Float32, 0, dims.Count(shape...))))
}

func slice(t *testing.T, x *tensor.Dense, slices ...tensor.Slice) *tensor.Dense {
	view, err := x.Slice(slices...)
	require.NoError(t, err)
	return view.(*tensor.Dense)
}

func TestBindSharesMemory(t *testing.T) {
	total, x := tensor.New(tensor.FromScalar(float32(1))), tensor.New(tensor.FromScalar(float32(2)))
	instance, err := accumulate(t).Bind(total, x)
	require.NoError(t, err)
	require.NoError(t, instance.Run())
	x.Set(0, float32(10))
	require.NoError(t, instance.Run())
	assert.Same(t, total, instance.Outputs()[0])
	assert.Equal(t, float32(13), total.Data())
}

func TestBadInputsAreNamed(t *testing.T) {
	p, shared := accumulate(t, 2, 1), ramp(3, 1)
	masked := tensor.New(tensor.WithShape(2, 1), tensor.WithBacking([]float32{1, 2}, []bool{true, false}))
	for message, inputs := range map[string][]*tensor.Dense{
		"takes 2 inputs, but got 1":                         {ramp(2, 1)},
		`input "x": want f32[2,1], but got f32[2]`:          {ramp(2, 1), ramp(2)},
		`input "x": want f32[2,1], but got f64[2,1]`:        {ramp(2, 1), tensor.New(tensor.Of(tensor.Float64), tensor.WithShape(2, 1))},
		`input "total": want f32[2,1], but the tensor is n`: {nil, ramp(2, 1)},
		"has no type": {ramp(2, 1), {}},
		"masked":      {ramp(2, 1), masked},
		`input "total" is updated in place, so it cannot share memory with input "x"`: {
			slice(t, shared, tensor.S(1, 3)), slice(t, shared, tensor.S(0, 2)),
		},
	} {
		_, err := p.Bind(inputs...)
		assert.ErrorContains(t, err, message)
	}
}

func TestViewsOfTensors(t *testing.T) {
	turned, turnedRow := ramp(3, 2), ramp(1, 3)
	require.NoError(t, turned.T())
	require.NoError(t, turnedRow.T())
	for _, c := range []struct {
		x          *tensor.Dense
		want       []float64
		contiguous bool
	}{
		{turned, []float64{0, 2, 4, 1, 3, 5}, false},
		{turnedRow, []float64{0, 1, 2}, true},
		{slice(t, ramp(3, 3), nil, tensor.S(1)), []float64{1, 4, 7}, false},
		{slice(t, ramp(2, 3), nil, tensor.S(1, 3)), []float64{1, 2, 4, 5}, false},
		{slice(t, ramp(3, 2), tensor.S(1, 3)), []float64{2, 3, 4, 5}, true},
		{slice(t, ramp(6), tensor.S(0, 6, 2)), []float64{0, 2, 4}, false},
		{slice(t, ramp(6), tensor.S(4)), []float64{4}, true},
	} {
		p := accumulate(t, c.x.Shape()...)
		outputs, err := p.Run(p.inputs[0].newTensor(), c.x)
		require.NoError(t, err)
		assert.Equal(t, c.want, numbers(outputs[0]))
		_, err = p.Bind(outputs[0], c.x)
		assert.Equal(t, c.contiguous, err == nil, "%v: %v", c.want, err)
		// An update must never land in a copy.
		_, err = p.Run(c.x, outputs[0])
		assert.Equal(t, c.contiguous, err == nil, "%v: %v", c.want, err)
	}
}

func TestLinkRefusesBadCode(t *testing.T) {
	loop := func(c *Code) *Loop { return c.Steps[0].(*Loop) }
	product := func(c *Code) *MatMul { return c.Steps[0].(*MatMul) }
	refuses := func(build func() *draft, faults map[string]func(*Code)) {
		for message, spoil := range faults {
			d := build()
			spoil(&d.Code)
			_, err := Link(&d.Code, Options{})
			assert.ErrorContains(t, err, message)
			assert.NotEmpty(t, d.String())
		}
	}
	refuses(func() *draft { return softmax(2, 3) }, map[string]func(*Code){
		"bytes of working memory":     func(c *Code) { c.ArenaBytes = math.MaxInt },
		"outside the arena":           func(c *Code) { c.Buffers = append(c.Buffers, Buffer{Len: 1}) },
		"but its data has 0":          func(c *Code) { c.Buffers = append(c.Buffers, Buffer{Storage: Constant, Len: 1}) },
		"no port names it":            func(c *Code) { c.Outputs = nil },
		"does not fill":               func(c *Code) { c.Inputs[0].Shape = []int{5} },
		"step 1: it is nil":           func(c *Code) { c.Steps = append(c.Steps, (*Loop)(nil)) },
		"negative or too large":       func(c *Code) { loop(c).Rows = math.MaxInt },
		"view at 1 ":                  func(c *Code) { loop(c).Nodes[0].View.Offset = 1 },
		"strides [3 -1] leaves":       func(c *Code) { loop(c).Nodes[0].View.Strides[1] = -1 },
		"leaves the range [0, 6)":     func(c *Code) { loop(c).Nodes[0].View.Strides[1] = math.MinInt },
		"does not have 6":             func(c *Code) { loop(c).Nodes[0].View = whole(0, 5) },
		"holds f32, not f64":          func(c *Code) { loop(c).Nodes[0].DType = F64 },
		"there is no buffer 9":        func(c *Code) { loop(c).Stores[0].View.Buffer = 9 },
		"cannot be written":           func(c *Code) { loop(c).Stores[0].View.Buffer = 0 },
		"writes an element twice":     func(c *Code) { loop(c).Stores[0].View.Strides[0] = 0 },
		"not an earlier node":         func(c *Code) { loop(c).Nodes[1].Args[0] = 1 },
		"unknown operation":           func(c *Code) { loop(c).Nodes[1].Op = 200 },
		"is per row, not per element": func(c *Code) { loop(c).Nodes[3].Args[1] = 1 },
		"not defined on f32":          func(c *Code) { loop(c).Nodes[3].Op = And },
		"result is bool, not f32":     func(c *Code) { loop(c).Nodes[3].Op = Less },
	})
	refuses(func() *draft { d, _ := dense(F32, 1, 2, 3, 4); return d }, map[string]func(*Code){
		"does not give":           func(c *Code) { product(c).B = product(c).A },
		"the contiguous result":   func(c *Code) { product(c).Epilogue.Cols++ },
		"must all be per element": func(c *Code) { product(c).Epilogue.reduce(ReduceSum, PerRow, 0) },
	})
	refuses(func() *draft { return lookUp(I32, 1, 1) }, map[string]func(*Code){
		"not integers": func(c *Code) { c.Buffers[1].DType = F32 },
		"do not pick":  func(c *Code) { c.Steps[0].(*Gather).Indices = whole(1, 1) },
	})
}

func TestLinkRefusesBadOptions(t *testing.T) {
	_, err := Link(&Code{}, Options{Threads: -1})
	assert.ErrorContains(t, err, "cannot be negative")
	_, err = Link(&Code{}, Options{Kernels: "abacus"})
	assert.ErrorContains(t, err, "not available")
}

func TestChangingCodeLeavesItsProgramAlone(t *testing.T) {
	d := transpose(2, 3)
	want := slices.Clone(d.run(t, Options{})[0])
	p, err := Link(&d.Code, Options{})
	require.NoError(t, err)
	d.Steps[0].(*Loop).Nodes[0].View.Strides[0], d.Outputs[0].Shape[0] = 1000, 1
	outputs, err := p.Run(d.tensors...)
	require.NoError(t, err)
	assert.Equal(t, want, numbers(outputs[0]))
}

func TestARangeCheckMayWordItsOwnError(t *testing.T) {
	d := &draft{}
	l := d.loop(1, 1)
	l.add(Node{Op: InRange, DType: I32, Int: 1, Message: "the rate must be 16000", Args: []int{l.load(I32, d.input(I32, []float64{1}, 1))}})
	require.EqualError(t, d.bind(t, Options{}).Run(), "the rate must be 16000")
}
