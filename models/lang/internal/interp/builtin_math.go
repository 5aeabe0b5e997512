package interp

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

func unary(name, summary string, f func(tensor) tensor) *function {
	return define(name+"(x)", summary, func(c call) value { return f(c.x()) })
}

// numeric is a function of a tensor or of a number.
func numeric(name, summary string, f func(tensor) tensor, onNumber func(float64) float64) *function {
	rounds, keepsIntegers := slices.Contains([]string{"floor", "ceil", "round"}, name), slices.Contains([]string{"abs", "neg", "square"}, name)
	builtIn := unary(name, summary, f)
	builtIn.fold = func(p place, at syntax.Pos, args []value) value {
		if len(args) != 1 {
			return nil
		}
		x, ok := asNumber(args[0])
		switch {
		case !ok:
			return nil
		case rounds || keepsIntegers && is[int](args[0]):
			return p.integer(at, onNumber(x))
		}
		return onNumber(x)
	}
	return builtIn
}

func binary(name, summary string, f func(x, y tensor) tensor) *function {
	return define(name+"(x, y)", summary, func(c call) value {
		operands := c.toOperands(c.args...)
		return f(operands[0], operands[1])
	})
}

// spelt is the function that an operator spells.
func spelt(name, summary, operator string) *function {
	return binary(name, summary, infixes[operator].tensors).folding(operator)
}

// folding makes a built-in work on two numbers as an operator does.
func (f *function) folding(operator string) *function {
	f.fold = func(p place, at syntax.Pos, args []value) value {
		if len(args) != 2 || slices.ContainsFunc(args, func(v value) bool { return !is[int](v) && !is[float64](v) }) {
			return nil
		}
		return p.arithmetic(at, operator, args[0], args[1])
	}
	return f
}

func activations() []*function {
	return []*function{
		unary("relu", "max(x, 0)", rdc.ReLU),
		define("leaky_relu(x, slope=0.01)", "x where positive, else slope·x", func(c call) value { return rdc.LeakyReLU(c.x(), c.number("slope")) }),
		define("elu(x, alpha=1)", "x where positive, else alpha·(eˣ − 1)", func(c call) value { return rdc.ELU(c.x(), c.number("alpha")) }),
		unary("selu", "the self-normalising ELU", rdc.SELU),
		unary("gelu", "x·Φ(x)", rdc.GELU),
		unary("gelu_tanh", "GELU, approximated by tanh", rdc.GELUTanh),
		unary("silu", "x·sigmoid(x)", rdc.SiLU),
		unary("mish", "x·tanh(softplus(x))", rdc.Mish),
		unary("sigmoid", "1 / (1 + e⁻ˣ)", rdc.Sigmoid),
		unary("log_sigmoid", "its logarithm, without underflow", rdc.LogSigmoid),
		unary("hard_sigmoid", "x/6 + ½, kept from 0 to 1", rdc.HardSigmoid),
		unary("hard_swish", "x·hard_sigmoid(x)", rdc.HardSwish),
		unary("softplus", "log(1 + eˣ)", rdc.Softplus),
		along("softmax", "probabilities from scores", rdc.Softmax),
		along("log_softmax", "their logarithms, without underflow", rdc.LogSoftmax),
	}
}

func elementwise() []*function {
	others := []*function{
		spelt("sub", "`x - y`", "-"), spelt("mul", "`x * y`", "*"), spelt("div", "`x / y`; integer tensors are truncated", "/"),
		spelt("pow", "`x ** y`", "**"), spelt("mod", "`x % y`, with the sign of y", "%"), spelt("rem", "the remainder with the sign of x", "rem"),
		spelt("maximum", "the larger", "maximum"), spelt("minimum", "the smaller", "minimum"),
		binary("atan2", "the angle of the point that is x up and y across", rdc.Atan2[tensor, tensor]),
		numeric("neg", "`-x`", rdc.Neg, func(x float64) float64 { return -x }),
		numeric("abs", "the absolute value", rdc.Abs, math.Abs),
		unary("sign", "−1, 0 or 1", rdc.Sign),
		numeric("square", "x²", rdc.Square, func(x float64) float64 { return x * x }),
		numeric("rsqrt", "1 / √x", rdc.Rsqrt, func(x float64) float64 { return 1 / math.Sqrt(x) }),
		numeric("sin", "the sine", rdc.Sin, math.Sin), numeric("asin", "its inverse", rdc.Asin, math.Asin),
		numeric("cos", "the cosine", rdc.Cos, math.Cos), numeric("acos", "its inverse", rdc.Acos, math.Acos),
		numeric("tan", "the tangent", rdc.Tan, math.Tan), numeric("atan", "its inverse", rdc.Atan, math.Atan),
		numeric("sinh", "the hyperbolic sine", rdc.Sinh, math.Sinh), numeric("asinh", "its inverse", rdc.Asinh, math.Asinh),
		numeric("cosh", "the hyperbolic cosine", rdc.Cosh, math.Cosh), numeric("acosh", "its inverse", rdc.Acosh, math.Acosh),
		numeric("tanh", "the hyperbolic tangent", rdc.Tanh, math.Tanh), numeric("atanh", "its inverse", rdc.Atanh, math.Atanh),
		numeric("floor", "rounds down; a number becomes an integer", rdc.Floor, math.Floor),
		numeric("ceil", "rounds up", rdc.Ceil, math.Ceil),
		numeric("round", "rounds to the nearest, and a half to even", rdc.Round, math.RoundToEven),
		unary("lgamma", "the logarithm of the gamma function's absolute value", rdc.Lgamma), unary("digamma", "its derivative", rdc.Digamma),
		unary("flush_subnormal", "zeros in place of subnormal elements", rdc.FlushSubnormal),
		define("clip(x, low, high)", "x, kept between the bounds", func(c call) value {
			operands := c.toOperands(c.args...)
			return rdc.Clip(operands[0], operands[1], operands[2])
		}),
		define("select(condition, x, y)", "x where the condition is true, and y elsewhere", func(c call) value {
			operands := c.toOperands(c.args[1:]...)
			return rdc.Select(c.x(), operands[0], operands[1])
		}),
		define("cast(x, to)", "x with another element type", func(c call) value { return rdc.Cast(c.x(), c.toDType(c.arg("to"))) }),
	}
	return append(primitives(), others...)
}

func along(name, summary string, f func(tensor, int) tensor) *function {
	return define(name+"(x, axis=-1)", summary, func(c call) value { return f(c.x(), c.int("axis")) })
}

func reductions() []*function {
	reduction := func(name, summary string, f func(tensor, ...int) tensor) *function {
		return define(name+"(x, axes..., keep=false)", summary, func(c call) value {
			x, axes := c.x(), c.axes("axes")
			y := f(x, axes...)
			if !c.flag("keep") || !y.Valid() {
				return y
			}
			shape := x.Shape()
			for axis := range shape {
				if len(axes) == 0 || slices.Contains(axes, axis) || slices.Contains(axes, axis-len(shape)) {
					shape[axis] = 1
				}
			}
			return rdc.Reshape(y, shape...)
		})
	}
	normalization := func(name, summary string, f func(tensor, float64, ...int) tensor) *function {
		return define(name+"(x, axes..., epsilon=1e-5)", summary, func(c call) value { return f(c.x(), c.number("epsilon"), c.axes("axes")...) })
	}
	return []*function{
		reduction("sum", "the sum along the axes, or along all; `keep` leaves them with length 1", rdc.Sum),
		reduction("mean", "the mean", rdc.Mean), reduction("prod", "the product", rdc.Prod),
		reduction("max", "the largest element", rdc.Max), reduction("min", "the smallest element", rdc.Min),
		reduction("variance", "the mean squared distance from the mean", rdc.Variance),
		reduction("norm", "the Euclidean length", rdc.Norm), reduction("logsumexp", "log Σ eˣ, without overflow", rdc.LogSumExp),
		along("argmax", "the position of the first largest element", rdc.ArgMax),
		along("argmin", "the position of the first smallest element", rdc.ArgMin),
		along("cumsum", "the running totals", rdc.CumSum),
		along("cumprod", "the running products", rdc.CumProd),
		normalization("standardize", "x with mean 0 and variance 1 along the axes", rdc.Standardize),
		normalization("rms_normalize", "x over its root mean square along the axes", rdc.RMSNormalize),
	}
}

func products() []*function {
	const window = windowOptions + ", padding_after=none"
	masks := func(c call) []tensor { return c.toWires(c.arg("masks")) }
	return []*function{
		binary("matmul", "`x @ y`", rdc.MatMul),
		define("einsum(xs..., formula)", "sums of products, as in `einsum(\"bi,ij->bj\", x, w)`", func(c call) value {
			c.operate(c.at, len(c.wires()))
			return rdc.Einsum(as[string](c.place, c.arg("formula"), "a string"), c.wires()...)
		}).joining(),
		define("convolve(x, weight, "+window+", groups=1)", "`conv` with a given weight `[out, in/groups, size...]`", func(c call) value {
			return rdc.Conv(c.x(), c.tensor("weight"), c.window(), c.int("groups"))
		}),
		define("convolve_transpose(x, weight, "+window+", output_padding=0, groups=1)", "its transpose, with a weight `[in, out/groups, size...]`", func(c call) value {
			return rdc.ConvTranspose(c.x(), c.tensor("weight"), c.window(), c.int("groups"), c.axes("output_padding")...)
		}),
		define("attend(queries, keys, values, masks...)", "softmax(q·kᵀ/√d)·v; a bool mask is true where a query may look, and a float one is added", func(c call) value {
			c.operate(c.at, len(masks(c)))
			return rdc.Attention(c.x(), c.tensor("keys"), c.tensor("values"), masks(c)...)
		}),
		define("attention_weights(queries, keys, masks...)", "the probabilities with which `attend` mixes values", func(c call) value {
			c.operate(c.at, len(masks(c)))
			return rdc.AttentionWeights(c.x(), c.tensor("keys"), masks(c)...)
		}),
	}
}
