package interp

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// compute returns the elements of an expression in x, which is [[1, 2, 3], [4, 5, 6]], and i, which is [2, 0].
func compute(t *testing.T, expression string) []float64 {
	m, err := Load(&syntax.Source{File: "f", Text: `model = id
x = iota(f64[2, 3]) + 1
i = constant([2, 0], i32)
result = cast(` + expression + `, f64)`})
	require.NoError(t, err)
	b := rdc.NewBuilder()
	var result tensor
	require.NoError(t, syntax.Catch(func() { result = m.start(b, rdc.F64, 1).global("result", 0).(tensor) }))
	d, err := b.Build(result)
	require.NoError(t, err)
	out, err := eval.Run(d)
	require.NoError(t, err)
	return out[0].Floats
}

func TestOperations(t *testing.T) {
	for expression, want := range map[string][]float64{
		"sum(x, 0)": {5, 7, 9}, "mean(x)": {3.5}, "prod(x, -1)": {6, 120}, "min(x, axes=[0, 1])": {1}, "variance(x, 0)": {2.25, 2.25, 2.25},
		"norm(x[:, 2:] + 2, 1)": {5, 8}, "logsumexp(x[0, :1])": {1}, "argmax(x)": {2, 2}, "argmin(x, 0)": {0, 0, 0}, "cumsum(x)[1]": {4, 9, 15},
		"standardize(x, 0, epsilon=0)[:, 0]": {-1, 1}, "rms_normalize(x[0, 1:2], epsilon=12)": {0.5},
		"softmax(x * 0, 0)[0]": {0.5, 0.5, 0.5}, "log_softmax(x[:1], 0)": {0, 0, 0},
		"transpose(x)": {1, 4, 2, 5, 3, 6}, "move_axis(x, 0, 1)[0]": {1, 4}, "reverse(x, 1)[0]": {3, 2, 1}, "squeeze(x[:1], 0)[0]": {1},
		"split(x, [1, 2])[1]": {2, 3, 5, 6}, "chunk(x, 2, axis=0)[1]": {4, 5, 6}, "unstack(x)[1]": {2, 5}, "tile(i, 2)": {2, 0, 2, 0},
		"gather(x, i, 1)": {3, 1, 6, 4}, "scatter_add(x, i, 3)": {4, 5, 6, 0, 0, 0, 1, 2, 3}, "take_along(x, unsqueeze(i))": {3, 4},
		"one_hot(i, 3)": {0, 0, 1, 1, 0, 0}, "causal_mask(2, 2)": {1, 0, 1, 1}, "zeros_like(i)": {0, 0}, "clip(x[0], 1.5, 2.5)": {1.5, 2, 2.5},
		"mod(-x[0], 2)": {1, 0, 1}, "rem(-x[0], 2)": {-1, 0, -1}, "minimum(2, x[0])": {1, 2, 2}, "atan2(x[0, 0], 0)": {math.Pi / 2},
		"leaky_relu(-x[0], 0.5)": {-0.5, -1, -1.5}, "elu(-x[0, 0], alpha=2)": {2/math.E - 2}, "sign(x[0] - 2)": {-1, 0, 1}, "matmul(x, x[0])": {14, 32},
		"sum_pool(unsqueeze(x, 1), 2, stride=1)": {3, 5, 9, 11}, "argmax_pool(unsqueeze(x, 1), 3)": {2, 2},
		"convolve(reshape(x[0], 1, 1, 3), reshape(x[0, :2], 1, 1, 2), padding_after=1)":                       {5, 8, 3},
		"convolve_transpose(reshape(x[0, :2], 1, 1, 2), full(float[1, 1, 1], 2), stride=2, output_padding=1)": {2, 0, 4, 0},
		"attend(x * 0, x, x, causal_mask(2, 2))":                                                              {1, 2, 3, 2.5, 3.5, 4.5}, "attention_weights(x * 0, x)": {0.5, 0.5, 0.5, 0.5},
		"cross_entropy(x * 0, i)": {math.Log(3)}, "cross_entropy_each(x * 0, i)": {math.Log(3), math.Log(3)}, "accuracy(x, i)": {0.5},
		"cross_entropy(log(x), i, weights=[0, 1, 1])": {math.Ln2}, "cross_entropy(log(x[:1]), i[:1], smoothing=1)": {math.Log(36) / 3},
		"binary_cross_entropy(x * 0, x / 6)": {math.Ln2}, "binary_cross_entropy_each(x * 0, x / 6)[0, 0]": {math.Ln2},
		"cumprod(x)[1]": {4, 20, 120}, "sort(-x)[0]": {-3, -2, -1}, "argsort(x, 0, descending=true)[0]": {1, 1, 1}, "top_k(x, 1)[1]": {2, 2},
		"dynamic_slice(x, i[0], 1, axis=1)": {3, 6}, "update_slice(x[0], i[1], x[1, :2])": {4, 5, 3}, "lgamma(x[0])": {0, 0, math.Ln2},
		"digamma(x[0, 1]) - digamma(x[0, 0])": {1}, "det(x[:, :2])": {-3}, "log_det(x[:, :2])[1]": {-1}, "solve(x[:, :2], x[:, 2])": {-1, 2},
		"solve_triangular(x[:, :2], x[:, 1], upper=true)": {0, 1}, "cholesky(x[1:, :1])": {2}, "sum(eigh(x[:, :2])[0])": {6},
		"max(dropout(full(float[64], 1), 0.5, key=constant(7, i64)))": {2},
		"grad(x[0], stop_gradient)[1]":                                {0, 0, 0},
		"random_uniform(float[2], derive_key(constant(7, i64), 1)) == random_uniform(float[2], derive_key(constant(7, i64), 1))": {1, 1},
		"random_normal(float[2], derive_key(constant(7, i64), 1)) == random_normal(float[2], derive_key(constant(7, i64), 2))":   {0, 0},
	} {
		assert.InDeltaSlice(t, want, compute(t, expression), 1e-12, expression)
	}
}

func TestActivations(t *testing.T) {
	// At -1.
	for name, want := range map[string]float64{
		"relu": 0, "selu": -1.11133, "gelu": -0.15866, "gelu_tanh": -0.15881, "silu": -0.26894, "mish": -0.30340, "sigmoid": 0.26894,
		"log_sigmoid": -1.31326, "hard_sigmoid": 0.33333, "hard_swish": -0.33333, "softplus": 0.31326, "flush_subnormal": -1,
	} {
		assert.InDelta(t, want, compute(t, name+"(-x)")[0], 1e-5, name)
	}
}

func TestNumbersAndTensorsAgree(t *testing.T) {
	for name, f := range builtIns {
		if f.fold == nil {
			continue
		}
		first, rest := "0.625", ""
		if name == "acosh" {
			first = "2.5"
		}
		if len(f.parameters) == 2 {
			rest = ", -0.25"
		}
		onNumber, onTensor := compute(t, "constant("+name+"("+first+rest+"))"), compute(t, name+"(constant("+first+")"+rest+")")
		assert.InDeltaSlice(t, onNumber, onTensor, 1e-12, name)
	}
}
