package lower

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// sketch draws a random, well-conditioned diagram that reuses its values freely.
type sketch struct {
	*rand.Rand
	b      *rdc.Builder
	dtype  rdc.DType
	sizes  []int // the lengths that axes may have
	values []rdc.Value
}

const largestRandomTensor = 40_000

func randomDiagram(seed uint64, dtype rdc.DType, operations int) (*rdc.Diagram, error) {
	s := &sketch{Rand: rand.New(rand.NewPCG(seed, 1)), b: rdc.NewBuilder(), dtype: dtype}
	s.sizes = [][]int{{1, 2, 3}, {2, 3, 4}, {3, 3, 5}, {1, 7, 17}, {4, 16, 33}, {0, 1, 2}, {2, 70, 130}}[s.IntN(7)]
	s.values = []rdc.Value{s.input(s.shape()...)}
	for range operations {
		if v := moves[s.IntN(len(moves))](s, s.recent()); v.Type().Size() <= largestRandomTensor {
			s.values = append(s.values, v)
		}
	}
	outputs := []rdc.Value{s.values[len(s.values)-1]}
	for range s.IntN(4) {
		outputs = append(outputs, s.values[s.IntN(len(s.values))])
	}
	return s.b.Build(outputs...)
}

func (s *sketch) size() int { return s.sizes[s.IntN(len(s.sizes))] }

func (s *sketch) shape() []int {
	shape := make([]int, s.IntN(4))
	for i := range shape {
		shape[i] = s.size()
	}
	if s.dtype.Of(shape...).Size() > largestRandomTensor {
		return shape[1:]
	}
	return shape
}

func (s *sketch) input(shape ...int) rdc.Value { return s.b.Input("", s.dtype.Of(shape...)) }

func (s *sketch) recent() rdc.Value {
	return s.values[max(0, len(s.values)-1-int(s.ExpFloat64()*2))]
}

// partner returns something that broadcasts to x's shape.
func (s *sketch) partner(x rdc.Value) rdc.Value {
	for _, i := range s.Perm(len(s.values))[:min(6, len(s.values))] {
		if v := s.values[i]; v.Type().Size() == x.Type().Size() {
			return rdc.Reshape(v, x.Shape()...)
		}
	}
	shape := x.Shape()[s.IntN(x.Rank()+1):]
	for i := range shape {
		if s.IntN(3) == 0 {
			shape[i] = 1
		}
	}
	if s.IntN(3) == 0 {
		return s.b.Full(s.dtype.Of(shape...), []float64{0, 1, 2, -0.75}[s.IntN(4)])
	}
	return s.input(shape...)
}

// withAxis returns x with at least one axis, and one of its axes.
func (s *sketch) withAxis(x rdc.Value) (rdc.Value, int) {
	if x.Rank() == 0 {
		x = rdc.Broadcast(x, s.size())
	}
	return x, s.IntN(x.Rank())
}

func (s *sketch) indices(limit int, shape ...int) rdc.Value {
	a := rdc.NewArray(rdc.I32.Of(shape...))
	for i := range a.Ints {
		a.Ints[i] = int64(s.IntN(limit))
	}
	return s.b.ConstArray(a)
}

func positive(x rdc.Value) rdc.Value { return rdc.Add(rdc.Square(x), 1) }

type move func(s *sketch, x rdc.Value) rdc.Value

var moves = []move{
	func(s *sketch, x rdc.Value) rdc.Value {
		return []func(rdc.Value) rdc.Value{rdc.Neg, rdc.Abs, rdc.Tanh, rdc.Sigmoid, rdc.Erf, rdc.ReLU}[s.IntN(6)](x)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		return []func(rdc.Value) rdc.Value{rdc.Sqrt, rdc.Log}[s.IntN(2)](positive(x))
	},
	func(_ *sketch, x rdc.Value) rdc.Value { return rdc.Exp(rdc.Tanh(x)) },
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Add(x, s.partner(x)) },
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Sub(s.partner(x), x) },
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Mul(rdc.Tanh(x), s.partner(x)) },
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Div(x, positive(s.partner(x))) },
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Maximum(x, s.partner(x)) },
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Select(rdc.Less(x, 0.25), s.partner(x), x) },
	func(s *sketch, x rdc.Value) rdc.Value {
		return rdc.Add(x, rdc.Tanh(rdc.Mul(s.b.Iota(s.partner(x).Type()), 0.125)))
	},
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Transpose(x, s.Perm(x.Rank())...) },
	func(_ *sketch, x rdc.Value) rdc.Value { return rdc.Reshape(x, rdc.Transpose(x).Shape()...) },
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		return rdc.Reshape(x, s.dtype.Of(x.Shape()[:axis]...).Size(), s.dtype.Of(x.Shape()[axis:]...).Size())
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		axis := s.IntN(x.Rank() + 1)
		if x.Rank() > 3 {
			return x
		}
		return rdc.Broadcast(rdc.Unsqueeze(x, axis), slices.Insert(x.Shape(), axis, s.size())...)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		sum := rdc.Sum(x, s.Perm(x.Rank())[:s.IntN(x.Rank()+1)]...)
		return rdc.Div(sum, 1+x.Type().Size()/max(1, sum.Type().Size()))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		if x.Dim(axis) == 0 {
			return x
		}
		extreme := []func(rdc.Value, ...int) rdc.Value{rdc.Max, rdc.Min, rdc.Mean}[s.IntN(3)](x, axis)
		return rdc.Sub(x, rdc.Unsqueeze(extreme, axis))
	},
	func(s *sketch, x rdc.Value) rdc.Value { return rdc.Softmax(s.withAxis(x)) },
	func(s *sketch, x rdc.Value) rdc.Value {
		if x, _ = s.withAxis(x); x.Dim(-1) == 0 {
			return x
		}
		return rdc.CrossEntropy(x, s.indices(x.Dim(-1), x.Shape()[:x.Rank()-1]...))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, _ = s.withAxis(x)
		return rdc.Div(rdc.MatMul(x, s.input(x.Dim(-1), s.size())), 1+x.Dim(-1)/4)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		if x.Rank() < 2 {
			return x
		}
		y := rdc.Broadcast(rdc.Tanh(s.partner(x)), x.Shape()...)
		return rdc.Div(rdc.MatMul(x, rdc.SwapAxes(y, -1, -2)), 1+x.Dim(-1))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		if x.Dim(axis) == 0 {
			return x
		}
		return rdc.Gather(x, s.indices(x.Dim(axis), s.size()), axis)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		return []func(rdc.Value) rdc.Value{rdc.Sin, rdc.Cos, rdc.Atan, rdc.Softplus, rdc.GELU, rdc.Asinh}[s.IntN(6)](x)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		if s.IntN(3) == 0 {
			return rdc.SliceStep(x, axis, -1-s.IntN(2), math.MinInt, -1-s.IntN(2))
		}
		return rdc.SliceStep(x, axis, s.IntN(2), x.Dim(axis)-s.IntN(2), 1+s.IntN(2))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		return rdc.Concat(axis, x, rdc.Broadcast(s.partner(x), x.Shape()...), rdc.Pad(rdc.Tanh(x), axis, s.IntN(2), s.IntN(2), 0.5))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		half := x.Dim(axis) / 2
		parts := rdc.Split(x, axis, half, x.Dim(axis)-2*half, half)
		return rdc.Concat(axis, rdc.Mul(rdc.Sigmoid(parts[0]), parts[2]), parts[1], parts[0])
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		cut := s.IntN(x.Dim(axis) + 1)
		head := rdc.Pad(rdc.Tanh(rdc.Slice(x, axis, 0, cut)), axis, x.Dim(axis)-cut, 0, 0)
		tail := rdc.Pad(rdc.Slice(x, axis, cut, x.Dim(axis)), axis, 0, cut, 0)
		return rdc.Sub(rdc.Add(head, s.partner(x)), rdc.Reverse(tail, axis))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, axis := s.withAxis(x)
		return rdc.Div(rdc.CumSum(x, axis), 1+x.Dim(axis)/4)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		if x, axis := s.withAxis(x); x.Dim(axis) > 0 {
			return rdc.Standardize(x, 0.5, axis)
		}
		return x
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		return rdc.Dropout(x, rdc.DeriveKey(s.b.Full(rdc.I64.Of(), 7), s.IntN(100)), 0.25)
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		other := s.partner(x)
		return s.b.Recompute([]rdc.Value{x}, func(_ *rdc.Builder, in []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Tanh(rdc.Mul(rdc.Sin(in[0]), other))}
		})[0]
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, w := s.image(x)
		groups := []int{1, 1, max(x.Dim(1), 1)}[s.IntN(3)]
		weight := s.input(append([]int{groups * min(s.size(), 1+40/groups), x.Dim(1) / groups}, w.Size...)...)
		return rdc.Div(rdc.Conv(x, weight, w, groups), 1+weight.Type().Size()/max(4*weight.Dim(0), 1))
	},
	func(s *sketch, x rdc.Value) rdc.Value {
		x, w := s.image(x)
		if s.IntN(2) == 0 || x.Type().Size() == 0 {
			return rdc.AvgPool(x, w)
		}
		w.Dilation, w.Padding, w.PaddingAfter = nil, nil, nil
		for axis, n := range w.Size {
			w.Padding = append(w.Padding, max(n/2, n-x.Dim(2+axis)))
		}
		// Equal elements would tie exactly here, but perhaps not after rounding.
		return rdc.MaxPool(rdc.Add(x, s.input(x.Shape()...)), w)
	},
}

// image gives x 1 to 3 spatial axes, and draws a window that fits them.
func (s *sketch) image(x rdc.Value) (rdc.Value, rdc.Window) {
	for x.Rank() < 3 || x.Rank() < 5 && s.IntN(3) == 0 {
		x = rdc.Unsqueeze(x, s.IntN(x.Rank()+1))
	}
	if x.Rank() > 5 {
		x = rdc.Reshape(x, x.Dim(0), x.Dim(1), s.dtype.Of(x.Shape()[2:]...).Size())
	}
	var w rdc.Window
	for _, n := range x.Shape()[2:] {
		size, dilation, before := 1+s.IntN(3), 1+s.IntN(3)/2, s.IntN(3)
		w.Size, w.Dilation, w.Stride = append(w.Size, size), append(w.Dilation, dilation), append(w.Stride, 1+s.IntN(4)/2+s.IntN(4)/3)
		w.Padding, w.PaddingAfter = append(w.Padding, before), append(w.PaddingAfter, max(s.IntN(2), (size-1)*dilation+1-n-before))
	}
	return x, w
}
