package interp

import (
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

const (
	weightOptions = "bias=true, init=none"
	windowOptions = "stride=1, padding=0, dilation=1"
	poolOptions   = "stride=none, padding=0, dilation=1"
)

func networkLayers() []*function {
	return []*function{
		define("dense(x, width, "+weightOptions+")", "`x @ weight + bias`, on the last axis", func(c call) value {
			width := c.int("width")
			return c.build((c.features(-1)+1)*float64(width), func(o ...models.Option) models.Layer { return models.Dense(width, o...) })
		}),
		convolution("conv(x, channels, size, "+windowOptions+", groups=1, "+weightOptions+")",
			"convolution of `[batch, channels, space...]`, in 1 to 3 dimensions", models.Conv),
		convolution("conv_transpose(x, channels, size, "+windowOptions+", output_padding=0, groups=1, "+weightOptions+")",
			"the transpose of `conv`; a stride enlarges the image", models.ConvTranspose),
		pooling("max_pool", "the largest element of each window; the stride is the size by default", rdc.MaxPool),
		pooling("avg_pool", "the mean of each window; padding counts as zeros", rdc.AvgPool),
		pooling("sum_pool", "the sum of each window", rdc.SumPool),
		pooling("argmax_pool", "the position of the largest element within each window", rdc.ArgMaxPool),
		define("global_avg_pool(x)", "the mean of each channel: `[batch, channels]`", func(c call) value {
			return c.build(0, func(...models.Option) models.Layer { return models.GlobalAvgPool() })
		}),
		define("embedding(x, count, width, init=none)", "a learnt vector for each integer from 0 to `count - 1`", func(c call) value {
			count, width := c.int("count"), c.int("width")
			return c.build(float64(count*width), func(o ...models.Option) models.Layer { return models.Embedding(count, width, o...) })
		}),
		define("positions(x, init=none)", "adds a learnt vector to each position of `[batch, positions, features]`", func(c call) value {
			return c.build(c.features(1)*c.features(-1), models.Positions)
		}),
		define("attention(xs..., heads, causal=false, "+weightOptions+")",
			"multi-head attention of a sequence to itself, or to a second one; a last `bool[batch, keys]` is false at keys to ignore", attention),
		recurrent("rnn", "Elman's recurrent layer: the state after each position of `[batch, positions, features]`, and zeros beyond a row's length; `first` is the first state, and `last_state` adds the last to the results", 1, models.RNN),
		recurrent("gru", "the same for a gated recurrent unit", 3, models.GRU),
		recurrent("lstm", "the same for a long short-term memory, whose state is an output and a memory", 4, models.LSTM),
		define("batch_norm(x, epsilon=1e-5, momentum=0.1, bias=true)", "standardises each channel over the batch; keeps running statistics",
			func(c call) value { return c.build(4*c.features(1), models.BatchNorm) }),
		define("layer_norm(x, epsilon=1e-5, bias=true)", "standardises the last axis, then scales and shifts it",
			func(c call) value { return c.build(2*c.features(-1), models.LayerNorm) }),
		define("rms_norm(x, epsilon=1e-5)", "divides by the root mean square of the last axis, then scales it",
			func(c call) value { return c.build(c.features(-1), models.RMSNorm) }),
		define("group_norm(x, groups, epsilon=1e-5, bias=true)", "standardises each group of channels", func(c call) value {
			return c.build(2*c.features(1), func(o ...models.Option) models.Layer { return models.GroupNorm(c.int("groups"), o...) })
		}),
		define("dropout(x, p, key=none)", "zeroes each element with probability `p` and scales the rest; without a key, only in training", func(c call) value {
			if c.has("key") {
				return rdc.Dropout(c.x(), c.key(), c.number("p"))
			}
			return c.build(0, func(...models.Option) models.Layer { return models.Dropout(c.number("p")) })
		}),
		unary("flatten", "joins every axis after the batch", func(x tensor) tensor { return rdc.Reshape(x, x.Dim(0), -1) }),
		define("unflatten(x, shape...)", "gives each example a shape; one size may be -1", func(c call) value {
			return rdc.Reshape(c.x(), append([]int{c.x().Dim(0)}, c.axes("shape")...)...)
		}),
		define("as_image(x)", "`[batch, channels, height, width]`, from that, from `[batch, height, width]` or from a square number of features", asImage),
		unary("last", "the last position of `[batch, positions, ...]`", func(x tensor) tensor { return rdc.Index(x, 1, -1) }),
	}
}

// features is the length of an axis of the first input, for counting weights.
// It leaves a missing axis for the layer to report.
func (c call) features(axis int) float64 {
	x := c.wires()
	if len(x) == 0 || x[0].Rank() < 2 {
		return 1
	}
	if !x[0].DType().IsFloat() {
		c.failf(c.at, "%s takes floats, not %v: integers such as the characters of a text need an embedding first", c.function.name, x[0])
	}
	return float64(x[0].Dim(axis))
}

// build applies a layer of package models that has about so many weights.
func (c call) build(weights float64, construct func(...models.Option) models.Layer) value {
	return c.buildOn(c.wires(), weights, construct)
}

// buildOn is [call.build] for a layer whose inputs are not just the first argument.
func (c call) buildOn(in []tensor, weights float64, construct func(...models.Option) models.Layer) value {
	const operations = 4
	c.operate(c.at, operations)
	c.reserve(c.at, c.function.name, weights)
	return bundle(construct(c.options(weights)...).Build(c.scope, in...))
}

// options translates whichever of the usual keywords the built-in has.
func (c call) options(weights float64) []models.Option {
	var options []models.Option
	for _, name := range c.function.names() {
		switch {
		case name == "init" && c.has(name):
			options = append(options, models.Init(c.toInitializer(c.arg(name), weights)))
		case name == "bias" && !c.flag(name):
			options = append(options, models.NoBias())
		case name == "causal" && c.flag(name):
			options = append(options, models.Causal())
		case name == "backward" && c.flag(name):
			options = append(options, models.Backward())
		case name == "last_state" && c.flag(name):
			options = append(options, models.LastState())
		case name == "epsilon":
			options = append(options, models.Epsilon(c.number(name)))
		case name == "momentum":
			options = append(options, models.Momentum(c.number(name)))
		case listOptions[name] != nil:
			options = append(options, listOptions[name](c.axes(name)...))
		}
	}
	if c.rehearsal && c.function.position("init") >= 0 {
		options = append(options, models.Init(blank))
	}
	return options
}

var listOptions = map[string]func(...int) models.Option{
	"size": models.Size, "stride": models.Stride, "padding": models.Padding, "dilation": models.Dilation, "output_padding": models.OutputPadding,
}

func convolution(signature, summary string, construct func(channels, size int, options ...models.Option) models.Layer) *function {
	return define(signature, summary, func(c call) value {
		channels, groups, sizes := c.int("channels"), c.int("groups"), c.axes("size")
		window := 1.0
		for _, size := range sizes {
			window *= float64(size)
		}
		if len(sizes) == 1 {
			window = math.Pow(window, float64(max(c.x().Rank()-2, 1)))
		}
		return c.build(float64(channels)*(c.features(1)*window/float64(max(groups, 1))+1), func(o ...models.Option) models.Layer {
			return construct(channels, 0, append(o, models.Groups(groups))...)
		})
	})
}

func (c call) window() rdc.Window {
	w := rdc.Window{Stride: c.axes("stride"), Padding: c.axes("padding"), Dilation: c.axes("dilation")}
	if c.has("size") {
		w.Size = c.axes("size")
	}
	if c.has("padding_after") {
		w.PaddingAfter = c.axes("padding_after")
	}
	return w
}

func pooling(name, summary string, pool func(tensor, rdc.Window) tensor) *function {
	return define(name+"(x, size, "+poolOptions+")", summary, func(c call) value { return pool(c.x(), c.window()) })
}

func attention(c call) value {
	width, memory := c.features(-1), 0.0
	if in := c.wires(); len(in) > 1 && in[1].Rank() == 3 {
		memory = float64(in[1].Dim(-1))
	}
	return c.build(2*width*(width+max(width, memory)), func(o ...models.Option) models.Layer { return models.Attention(c.int("heads"), o...) })
}

func recurrent(name, summary string, gates int, construct func(int, ...models.Option) models.Layer) *function {
	return define(name+"(x, width, backward=false, "+weightOptions+", first=none, lengths=none, last_state=false)", summary, func(c call) value {
		width := c.int("width")
		in := []tensor{c.x()}
		if c.has("first") {
			in = append(in, c.toWires(c.arg("first"))...)
		}
		if c.has("lengths") {
			if lengths := c.tensor("lengths"); !lengths.DType().IsInteger() {
				c.refuse(c.arg("lengths"), "integers")
			}
			in = append(in, c.tensor("lengths"))
		}
		weights := float64(gates*width) * (float64(width) + c.features(-1))
		return c.buildOn(in, weights, func(o ...models.Option) models.Layer { return construct(width, o...) })
	})
}

func asImage(c call) value {
	x := c.x()
	switch {
	case !x.DType().IsFloat():
		c.failf(c.at, "this model needs images of floats, not integers such as text: its input is %v", x)
	case x.Rank() == 4:
		return x
	case x.Rank() == 3:
		return rdc.Unsqueeze(x, 1)
	case x.Rank() == 2:
		if side := int(math.Sqrt(float64(x.Dim(1)))); side*side == x.Dim(1) {
			return rdc.Reshape(x, x.Dim(0), 1, side, side)
		}
		c.failf(c.at, "this model needs images, and %d features do not make a square one", x.Dim(1))
	}
	c.failf(c.at, "this model needs images, not %v", x)
	return nil
}
