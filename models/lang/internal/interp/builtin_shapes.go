package interp

import (
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func shapes() []*function {
	listed := func(name, parameter, summary string, f func(tensor, ...int) tensor) *function {
		return define(name+"(x, "+parameter+"...)", summary, func(c call) value { return f(c.x(), c.axes(parameter)...) })
	}
	joined := func(name, summary string, f func(int, ...tensor) tensor) *function {
		return define(name+"(xs..., axis=-1)", summary, func(c call) value {
			parts := c.wires()
			if len(parts) == 0 {
				c.refuse(c.args[0], "at least one tensor")
			}
			c.operate(c.at, len(parts))
			return f(c.int("axis"), parts...)
		}).joining()
	}
	return []*function{
		listed("reshape", "shape", "the same elements in another shape, batch included; one size may be -1", rdc.Reshape),
		listed("broadcast", "shape", "x stretched to a shape", rdc.Broadcast),
		listed("transpose", "order", "the axes in another order, or reversed", rdc.Transpose),
		listed("reverse", "axes", "x back to front along the axes, or along all", rdc.Reverse),
		define("swap_axes(x, a, b)", "two axes exchanged", func(c call) value { return rdc.SwapAxes(c.x(), c.int("a"), c.int("b")) }),
		define("move_axis(x, from, to)", "one axis moved", func(c call) value { return rdc.MoveAxis(c.x(), c.int("from"), c.int("to")) }),
		along("squeeze", "x without an axis of length 1", rdc.Squeeze),
		along("unsqueeze", "x with a new axis of length 1", rdc.Unsqueeze),
		joined("concat", "the inputs joined along an axis", rdc.Concat),
		joined("stack", "the inputs joined along a new axis", rdc.Stack),
		define("split(x, lengths, axis=-1)", "parts of the given lengths", func(c call) value {
			lengths := each(c.place, c.arg("lengths"), c.toInt)
			c.operate(c.at, len(lengths))
			return listOf(rdc.Split(c.x(), c.int("axis"), lengths...))
		}),
		define("chunk(x, parts, axis=-1)", "so many equal parts", func(c call) value { return listOf(rdc.Chunk(c.x(), c.int("axis"), c.count("parts"))) }),
		define("unstack(x, axis=-1)", "each position of an axis", func(c call) value {
			c.operate(c.at, c.x().Dim(c.int("axis")))
			return listOf(rdc.Unstack(c.x(), c.int("axis")))
		}),
		define("tile(x, times, axis=-1)", "the whole of x, repeated along an axis", func(c call) value { return rdc.Tile(c.x(), c.int("axis"), c.int("times")) }),
		define("pad(x, before, after, axis=-1, fill=0)", "x with more elements at each end; a negative number crops", func(c call) value {
			return rdc.Pad(c.x(), c.int("axis"), c.int("before"), c.int("after"), c.toOperands(c.args[0], c.arg("fill"))[1])
		}),
		define("gather(x, indices, axis=0)", "slices of x; the indices' shape replaces the axis", func(c call) value {
			return rdc.Gather(c.x(), c.tensor("indices"), c.int("axis"))
		}),
		define("scatter_add(x, indices, length, axis=0)", "the transpose of `gather`", func(c call) value {
			return rdc.ScatterAdd(c.x(), c.tensor("indices"), c.int("axis"), c.int("length"))
		}),
		define("take_along(x, indices, axis=-1)", "single elements along an axis, as PyTorch's gather", func(c call) value {
			return rdc.TakeAlong(c.x(), c.tensor("indices"), c.int("axis"))
		}),
		define("one_hot(x, length)", "a new last axis that is true at each index", func(c call) value { return rdc.OneHot(c.x(), c.int("length")) }),
	}
}

func sources() []*function {
	random := func(name, summary string, draw func(tensor, rdc.Type) tensor) *function {
		return source(name+"(type, key=none)", summary, func(c call) tensor { return draw(c.key(), c.toType(c.arg("type"))) })
	}
	return []*function{
		source("full(type, value)", "a tensor whose every element is the value", func(c call) tensor {
			return c.builder.Full(c.toType(c.arg("type")), c.number("value"))
		}),
		unary("zeros_like", "zeros of x's type", rdc.ZerosLike).atOnce(),
		source("constant(values, of=float)", "a vector of a list's numbers, or a scalar of one number", func(c call) tensor {
			numbers, t := each(c.place, c.arg("values"), c.toFloat), rdc.F64.Of()
			if !is[int](c.args[0].value) && !is[float64](c.args[0].value) {
				t = rdc.F64.Of(len(numbers))
			}
			return rdc.Cast(c.builder.ConstArray(rdc.Array{Type: t, Floats: numbers}), c.toDType(c.arg("of")))
		}),
		source("iota(type)", "0, 1, 2, … in row-major order", func(c call) tensor { return c.builder.Iota(c.toType(c.arg("type"))) }),
		source("causal_mask(queries, keys)", "true where a key comes no later than its query", func(c call) tensor {
			return c.builder.CausalMask(c.int("queries"), c.int("keys"))
		}),
		source("random_key()", "a key that differs from call to call and from one training step to the next", call.key),
		define("derive_key(x, stream)", "an independent key for each stream", func(c call) value {
			operands := c.toOperands(c.args...)
			return rdc.DeriveKey(operands[0], operands[1])
		}).atOnce(),
		random("random_uniform", "numbers drawn evenly from 0 to 1, by the key or by a fresh one", rdc.RandomUniform),
		random("random_normal", "standard normal numbers", rdc.RandomNormal),
	}
}

func source(signature, summary string, create func(call) tensor) *function {
	return define(signature, summary, func(c call) value {
		c.operate(c.at, 1)
		return create(c)
	}).atOnce()
}

func (c call) key() tensor {
	if c.has("key") {
		return c.tensor("key")
	}
	c.reserve(c.at, c.function.name, 0)
	return c.scope.Key()
}

func statics() []*function {
	spread := func(signature, summary string, construct func(float64) models.Initializer) *function {
		return define(signature, summary, func(c call) value {
			x := c.toFloat(c.args[0])
			if !(x >= 0) || math.IsInf(x, 0) {
				c.refuse(c.args[0], "finite and at least 0")
			}
			return initializer{fill: construct(x)}
		}).atOnce()
	}
	return []*function{
		define("shape(x)", "the list of x's sizes", func(c call) value { return listOf(c.x().Shape()) }).atOnce(),
		define("rank(x)", "the number of x's axes", func(c call) value { return c.x().Rank() }).atOnce(),
		define("dtype(x)", "the type of x's elements", func(c call) value { return element(c.x().DType().String()) }).atOnce(),
		define("len(list)", "the number of items", func(c call) value { return len(as[list](c.place, c.args[0], "a list")) }).atOnce(),
		define("range(a, b=none)", "the integers from 0 up to a, or from a up to b", func(c call) value {
			start, stop := 0, c.int("a")
			if c.has("b") {
				start, stop = stop, c.int("b")
			}
			c.spend(c.at, max(stop-start, 0))
			numbers := make(list, max(stop-start, 0))
			for i := range numbers {
				numbers[i] = start + i
			}
			return numbers
		}).atOnce(),
		spread("normal(deviation)", "an initialiser: normal about 0", models.Normal),
		spread("uniform(bound)", "an initialiser: even within ±bound", models.Uniform),
	}
}
