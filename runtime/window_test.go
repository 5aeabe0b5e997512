package runtime

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func paddedPairs(stride int) Window {
	return Window{Size: []int{2}, Stride: []int{stride}, Dilation: []int{1}, Padding: []int{1}}
}

// convolution has a step for each part, and negates Y in an epilogue.
func convolution(t DType) *draft {
	d := &draft{}
	x, w, y := d.input(t, []float64{1, 2, 3}, 1, 3, 1), d.input(t, []float64{10, 1}, 2, 1, 1), d.input(t, []float64{1, 2, 4}, 1, 3, 1)
	forward := &Conv{X: x, W: w, Y: d.output(t, 1, 3, 1), Window: paddedPairs(1), Groups: 1, Epilogue: &Loop{Rows: 3, Cols: 1}}
	l := forward.Epilogue
	l.store(forward.Y, l.apply(Neg, l.load(t, forward.Y)))
	d.Steps = []Step{
		forward,
		&Conv{Solve: ConvInput, X: d.output(t, 1, 3, 1), W: w, Y: y, Window: paddedPairs(1), Groups: 1},
		&Conv{Solve: ConvFilter, X: x, W: d.output(t, 2, 1, 1), Y: y, Window: paddedPairs(1), Groups: 1},
	}
	return d
}

// maxPooling finds maxima, and then puts them back where they were.
func maxPooling(t DType) *draft {
	d := &draft{}
	image, maxima, positions := d.input(t, []float64{-1, 5, 2, 3, 3}, 1, 5, 1), d.output(t, 1, 3, 1), d.output(I32, 1, 3, 1)
	d.Steps = []Step{
		&Pool{Mode: PoolMax, Image: image, Windows: maxima, Positions: positions, Window: paddedPairs(2)},
		&Pool{Mode: PoolPick, Transposed: true, Image: d.output(t, 1, 5, 1), Windows: maxima, Positions: positions, Window: paddedPairs(2)},
	}
	return d
}

func TestWindowedSteps(t *testing.T) {
	for _, dtype := range []DType{F32, F64} {
		convolution(dtype).expect(t, []float64{-1, -12, -23}, []float64{21, 42, 4}, []float64{10, 17})
		maxPooling(dtype).expect(t, []float64{-1, 5, 3}, []float64{1, 0, 0}, []float64{-1, 5, 0, 3, 0})
	}
}

func TestWindowedStepsAllocateNothing(t *testing.T) {
	for _, d := range []*draft{convolution(F32), maxPooling(F32)} {
		for _, set := range testedSets() {
			instance := d.bind(t, Options{Kernels: set, Threads: 2})
			assert.Zero(t, testing.AllocsPerRun(5, func() { _ = instance.Run() }), "%s\n%v", set, &d.Code)
		}
	}
}

// stepFault is a way to spoil a step, and what Link should then say.
type stepFault[S Step] struct {
	message string
	spoil   func(S)
}

func refusesFirstStep[S Step](t *testing.T, build func(DType) *draft, faults []stepFault[S]) {
	for _, fault := range faults {
		d := build(F32)
		fault.spoil(d.Steps[0].(S))
		_, err := Link(&d.Code, Options{})
		assert.ErrorContains(t, err, fault.message)
		assert.NotEmpty(t, d.String())
	}
}

func TestLinkRefusesBadConvolutions(t *testing.T) {
	refusesFirstStep(t, convolution, []stepFault[*Conv]{
		{"there is no buffer 9", func(s *Conv) { s.W.Buffer = 9 }},
		{"leaves the range", func(s *Conv) { s.X.Offset = 1 }},
		{"not contiguous", func(s *Conv) { s.W.Offset, s.W.Strides = 1, []int{-1, 1, 1} }},
		{"cannot be written", func(s *Conv) { s.Solve = ConvInput }},
		{"are not the windows of", func(s *Conv) { s.X = whole(0, 3, 1, 1) }},
		{"are not the windows of", func(s *Conv) { s.X = whole(0) }},
		{"are not the windows of", func(s *Conv) { s.X = whole(0, 1, 3, 1, 1, 1, 1) }},
		{"does not have 1 axes", func(s *Conv) { s.Window.Padding = nil }},
		{"out of range", func(s *Conv) { s.Window.Stride[0] = 0 }},
		{"out of range", func(s *Conv) { s.Window.Padding[0] = -1 }},
		{"in 0 groups", func(s *Conv) { s.Groups = 0 }},
		{"in 2 groups", func(s *Conv) { s.Groups = 2 }},
		{"a filter of [1 2 1]", func(s *Conv) { s.W = whole(1, 1, 2, 1) }},
		{"the contiguous result", func(s *Conv) { s.Epilogue.Rows++ }},
		{"cannot have an epilogue", func(s *Conv) { s.Solve, s.W.Buffer = ConvFilter, 5 }},
		{"is not defined", func(s *Conv) { s.Solve, s.W.Buffer = 9, 5 }},
	})
	_, err := Link(&convolution(I32).Code, Options{})
	assert.ErrorContains(t, err, "conv is not defined on i32")
}

func TestLinkRefusesBadPoolings(t *testing.T) {
	refusesFirstStep(t, maxPooling, []stepFault[*Pool]{
		{"holds f32, not i32", func(s *Pool) { s.Positions = s.Windows }},
		{"do not agree", func(s *Pool) { s.Positions = whole(2, 1, 2, 1) }},
		{"do not agree", func(s *Pool) { s.Image = whole(0, 1, 2, 2) }},
		{"out of range", func(s *Pool) { s.Window.Size[0] = 0 }},
		{"no such pooling", func(s *Pool) { s.Mode = 9 }},
		{"no such pooling", func(s *Pool) { s.Transposed, s.Image.Buffer = true, 3 }},
	})
	_, err := Link(&maxPooling(I32).Code, Options{})
	assert.ErrorContains(t, err, "no such pooling")
}
