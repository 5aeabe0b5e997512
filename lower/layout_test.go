package lower

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/lower/internal/rewrite"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// betweenConvolutions are things that models do to an image [batch, 4, 3, 5].
var betweenConvolutions = map[string]func(x rdc.Value) rdc.Value{
	"upsampling by indices": func(x rdc.Value) rdc.Value {
		for _, axis := range []int{2, 3} {
			x = rdc.Gather(x, rdc.Div(x.Builder().Iota(rdc.I32.Of(2*x.Dim(axis))), 2), axis)
		}
		return x
	},
	"upsampling by repetition": func(x rdc.Value) rdc.Value {
		spread := rdc.Broadcast(rdc.Reshape(x, -1, 4, 3, 1, 5, 1), x.Dim(0), 4, 3, 2, 5, 2)
		return rdc.Reshape(spread, -1, 4, 6, 10)
	},
	"a shuffle of channels": func(x rdc.Value) rdc.Value {
		return rdc.Reshape(rdc.SwapAxes(rdc.Reshape(x, -1, 2, 2, 3, 5), 1, 2), x.Shape()...)
	},
	"a shuffle of pixels": func(x rdc.Value) rdc.Value {
		x = rdc.Reshape(rdc.Concat(1, x, x), -1, 2, 2, 2, 3, 5)
		return rdc.Reshape(rdc.Transpose(x, 0, 1, 4, 2, 5, 3), -1, 2, 6, 10)
	},
	"a softmax over all pixels": func(x rdc.Value) rdc.Value {
		return rdc.Reshape(rdc.Softmax(rdc.Reshape(x, -1, 4, 15), 2), x.Shape()...)
	},
}

func TestChannelsStayLastThroughReshapesAndGathers(t *testing.T) {
	for name, between := range betweenConvolutions {
		for _, batch := range []int{1, 2} {
			b := rdc.NewBuilder()
			mix := func(x rdc.Value) rdc.Value {
				return rdc.Conv(x, b.Input("", rdc.F64.Of(4, x.Dim(1), 1, 1)), rdc.Window{}, 1)
			}
			y := mix(rdc.Tanh(between(mix(b.Input("x", rdc.F64.Of(batch, 4, 3, 5))))))
			gradientSteps(t, b, y)

			d, err := b.Build(y)
			require.NoError(t, err)
			for _, pass := range []func(*rdc.Diagram) (*rdc.Diagram, error){(*rdc.Diagram).Expand, rewrite.Simplify, rewrite.Layout} {
				d, err = pass(d)
				require.NoError(t, err)
			}
			_, err = d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
				if op.Kind == prim.Tanh {
					require.Equal(t, between(b.Full(rdc.F64.Of(batch, 4, 3, 5), 0)).Dim(1), in[0].Dim(-1), "%s at a batch of %d", name, batch)
				}
				return b.Apply(op, in...)
			})
			require.NoError(t, err)
		}
	}
}

// forwardCopies checks a value and its gradient, and counts the steps that only copy in computing it.
func forwardCopies(t *testing.T, b *rdc.Builder, y rdc.Value) (copies int) {
	gradientSteps(t, b, y)
	d, err := b.Build(y)
	require.NoError(t, err)
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	for _, step := range program.Code().Steps {
		if runtime.Describe(step) == "loop" {
			copies++
		}
	}
	return copies
}

func TestAConvolutionPadsItsOwnImage(t *testing.T) {
	b := rdc.NewBuilder()
	image := rdc.Pad(rdc.Pad(b.Input("x", rdc.F64.Of(2, 5, 6, 3)), 1, 0, 1, 0), 2, 4, 1, 0)
	weight := rdc.Transpose(b.Input("filter", rdc.F64.Of(3, 3, 3, 1)), 3, 2, 0, 1)
	y := rdc.Conv(rdc.MoveAxis(image, -1, 1), weight, rdc.Window{Stride: []int{2}, Padding: []int{1}}, 1)
	require.Zero(t, forwardCopies(t, b, y))
}

func TestHalvesOfShuffledChannelsAreReadInPlace(t *testing.T) {
	b := rdc.NewBuilder()
	shuffled := rdc.Reshape(rdc.SwapAxes(b.Input("x", rdc.F64.Of(5, 2, 6)), 1, 2), 5, 12)
	halves := rdc.Chunk(shuffled, 1, 2)
	require.Zero(t, forwardCopies(t, b, rdc.Sub(halves[0], halves[1])))
}

// regrouped draws another shape of the same size, by cutting a list of its factors.
func regrouped(t *rapid.T, shape []int) []int {
	lengths := []int{1}
	for _, length := range shape {
		for factor := 2; length > 1; factor++ {
			for ; length%factor == 0; length /= factor {
				for range rapid.IntRange(0, 2).Draw(t, "new axes") {
					if len(lengths) < 6 {
						lengths = append(lengths, 1)
					}
				}
				lengths[len(lengths)-1] *= factor
			}
		}
	}
	return lengths
}

func TestLayoutKeepsEveryElementInPlace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		input := rdc.NewArray(rdc.F64.Of(rapid.SliceOfN(rapid.SampledFrom([]int{1, 2, 3, 4, 6}), 3, 4).Draw(t, "shape")...))
		for i := range input.Floats {
			input.Floats[i] = float64(i)
		}
		b := rdc.NewBuilder()
		x := b.Input("x", input.Type)
		for range 3 {
			axes := make([]int, x.Rank())
			for axis := range axes {
				axes[axis] = axis
			}
			x = rdc.Transpose(x, rapid.Permutation(axes).Draw(t, "order")...)
			switch axis := rapid.SampledFrom(axes).Draw(t, "axis"); rapid.IntRange(0, 3).Draw(t, "operation") {
			case 0:
				x = rdc.Tile(x, axis, 2)
			case 1:
				x = rdc.Gather(x, rdc.Div(b.Iota(rdc.I32.Of(2*x.Dim(axis))), 3), axis)
			case 2:
				x = rdc.ScatterAdd(x, rdc.Div(b.Iota(rdc.I32.Of(x.Dim(axis))), 2), axis, x.Dim(axis))
			}
			x = rdc.Reshape(x, regrouped(t, x.Shape())...)
			x = rdc.Add(x, rdc.Neg(rdc.Square(x)))
		}
		d, err := b.Build(x)
		require.NoError(t, err)
		moved, err := rewrite.Layout(d)
		require.NoError(t, err)
		want, err := eval.Run(d, input)
		require.NoError(t, err)
		got, err := eval.Run(moved, input)
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}
