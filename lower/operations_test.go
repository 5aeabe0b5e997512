package lower_test

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// operationFunc takes two matrices of one type.
type operationFunc = func(x, y rdc.Value) rdc.Value

func operationUnary(f func(rdc.Value) rdc.Value) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return f(x) }
}

func operationAlong(f func(rdc.Value, ...int) rdc.Value, axes ...int) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return f(x, axes...) }
}

func operationOnAxis(f func(rdc.Value, int) rdc.Value, axis int) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return f(x, axis) }
}

func operationCast(to rdc.DType) operationFunc {
	return func(x, _ rdc.Value) rdc.Value { return rdc.Cast(x, to) }
}

// operationIndices returns count positions below size, with repeats.
func operationIndices(x rdc.Value, d rdc.DType, count, size int) rdc.Value {
	a := rdc.NewArray(d.Of(count))
	for i := range a.Ints {
		a.Ints[i] = int64(i * i % max(size, 1))
	}
	return x.Builder().ConstArray(a)
}

// operationPositive keeps clear of the poles at zero.
func operationPositive(x rdc.Value) rdc.Value { return rdc.Add(rdc.Abs(x), 1) }

func operationKey(x rdc.Value) rdc.Value { return rdc.DeriveKey(x.Builder().Full(rdc.I64.Of(), 7), 1) }

// operationSignal makes each row a channel of floats.
func operationSignal(x rdc.Value) rdc.Value {
	if !x.DType().IsFloat() {
		x = rdc.Cast(x, rdc.F32)
	}
	return rdc.Unsqueeze(x, 0)
}

// operationDefinite is a well-conditioned, positive definite matrix with a row for each of x's.
func operationDefinite(x rdc.Value) rdc.Value {
	b, n := x.Builder(), x.Dim(0)
	rows := b.Iota(x.DType().Of(n, 1))
	diagonal := rdc.Select(rdc.Equal(rows, rdc.Transpose(rows)), rdc.Add(rows, 1), 0)
	return rdc.Add(diagonal, rdc.Div(rdc.MatMul(rdc.Sin(x), rdc.Transpose(rdc.Sin(x))), 4*x.Dim(1)+1))
}

func operationStart(x rdc.Value) rdc.Value {
	return x.Builder().Full(rdc.I64.Of(), float64(x.Dim(1)/3))
}

var padded = rdc.Window{Size: []int{2}, Stride: []int{2}, Padding: []int{1}}

var operationsOnAnything = map[string]operationFunc{
	"update slice": func(x, y rdc.Value) rdc.Value {
		return rdc.UpdateSlice(x, 1, operationStart(x), rdc.DynamicSlice(y, 1, operationStart(y), y.Dim(1)/2))
	},
	"equal": rdc.Equal[rdc.Value, rdc.Value], "not equal": rdc.NotEqual[rdc.Value, rdc.Value],
	"to f32": operationCast(rdc.F32), "to f64": operationCast(rdc.F64), "to bool": operationCast(rdc.Bool),
	"to i32": operationCast(rdc.I32), "to i64": operationCast(rdc.I64),
	"stop gradient": operationUnary(rdc.StopGradient), "zeros": operationUnary(rdc.ZerosLike),
	"transpose": operationAlong(rdc.Transpose), "reshape": operationAlong(rdc.Reshape, -1),
	"select":    func(x, y rdc.Value) rdc.Value { return rdc.Select(rdc.Cast(x, rdc.Bool), x, y) },
	"broadcast": func(x, _ rdc.Value) rdc.Value { return rdc.Broadcast(rdc.Unsqueeze(x, 1), 2, x.Dim(0), 3, x.Dim(1)) },
	"gather rows": func(x, _ rdc.Value) rdc.Value {
		return rdc.Gather(x, operationIndices(x, rdc.I32, 2*x.Dim(0), x.Dim(0)), 0)
	},
	"gather columns": func(x, _ rdc.Value) rdc.Value {
		return rdc.Gather(x, operationIndices(x, rdc.I64, x.Dim(1), x.Dim(1)), 1)
	},
	"swap axes":       func(x, _ rdc.Value) rdc.Value { return rdc.SwapAxes(rdc.Unsqueeze(x, 0), 0, 2) },
	"move axis":       func(x, y rdc.Value) rdc.Value { return rdc.MoveAxis(rdc.Stack(1, x, y), 0, 2) },
	"squeeze":         func(x, _ rdc.Value) rdc.Value { return rdc.Squeeze(rdc.Unsqueeze(x, 1), 1) },
	"slice":           func(x, _ rdc.Value) rdc.Value { return rdc.Slice(x, 0, 1, -1) },
	"slice by steps":  func(x, _ rdc.Value) rdc.Value { return rdc.SliceStep(x, 1, 1, 99, 3) },
	"slice backwards": func(x, _ rdc.Value) rdc.Value { return rdc.SliceStep(x, 1, -1, math.MinInt, -2) },
	"reverse":         operationAlong(rdc.Reverse),
	"concat":          func(x, y rdc.Value) rdc.Value { return rdc.Concat(1, x, y, x) },
	"split":           func(x, _ rdc.Value) rdc.Value { return rdc.Split(x, 1, x.Dim(1)/2, (x.Dim(1)+1)/2)[1] },
	"chunk":           func(x, y rdc.Value) rdc.Value { return rdc.Chunk(rdc.Concat(0, x, y), 0, 2)[1] },
	"unstack":         func(x, y rdc.Value) rdc.Value { return rdc.Unstack(rdc.Stack(-1, x, y), -1)[0] },
	"pad":             func(x, _ rdc.Value) rdc.Value { return rdc.Pad(x, 1, 2, -x.Dim(1)/2, 1) },
	"tile":            func(x, _ rdc.Value) rdc.Value { return rdc.Tile(x, 0, 3) },
	"causal mask":     func(x, y rdc.Value) rdc.Value { return rdc.Select(x.Builder().CausalMask(x.Dim(0), x.Dim(1)), x, y) },
}

var operationsOnNumbers = map[string]operationFunc{
	"sort":    func(x, _ rdc.Value) rdc.Value { return rdc.Sort(x, 1, false) },
	"argsort": func(x, _ rdc.Value) rdc.Value { return rdc.ArgSort(x, 0, true) },
	"top k": func(x, _ rdc.Value) rdc.Value {
		largest, _ := rdc.TopK(x, 1, x.Dim(1)/2)
		return largest
	},
	"cumprod": operationOnAxis(rdc.CumProd, 0),

	"neg": operationUnary(rdc.Neg), "abs": operationUnary(rdc.Abs), "sign": operationUnary(rdc.Sign), "relu": operationUnary(rdc.ReLU),
	"add": rdc.Add[rdc.Value, rdc.Value], "sub": rdc.Sub[rdc.Value, rdc.Value],
	"mul": rdc.Mul[rdc.Value, rdc.Value], "div": rdc.Div[rdc.Value, rdc.Value],
	"maximum": rdc.Maximum[rdc.Value, rdc.Value], "minimum": rdc.Minimum[rdc.Value, rdc.Value],
	"less": rdc.Less[rdc.Value, rdc.Value], "less or equal": rdc.LessEqual[rdc.Value, rdc.Value],
	"sum": operationAlong(rdc.Sum), "sum of columns": operationAlong(rdc.Sum, 0), "sum of rows": operationAlong(rdc.Sum, 1),
	"max": operationAlong(rdc.Max), "max of columns": operationAlong(rdc.Max, 0), "max of rows": operationAlong(rdc.Max, 1),
	"min": operationAlong(rdc.Min), "min of columns": operationAlong(rdc.Min, 0), "min of rows": operationAlong(rdc.Min, 1),
	"iota": func(x, _ rdc.Value) rdc.Value { return rdc.Add(x, x.Builder().Iota(x.Type())) },
	"scatter": func(x, _ rdc.Value) rdc.Value {
		return rdc.ScatterAdd(x, operationIndices(x, rdc.I32, x.Dim(0), 3), 0, 3)
	},
	"greater": rdc.Greater[rdc.Value, rdc.Value], "greater or equal": rdc.GreaterEqual[rdc.Value, rdc.Value],
	"rem": rdc.Rem[rdc.Value, rdc.Value], "mod": rdc.Mod[rdc.Value, rdc.Value], "square": operationUnary(rdc.Square),
	"cumsum of columns": operationOnAxis(rdc.CumSum, 0), "cumsum of rows": operationOnAxis(rdc.CumSum, 1),
	"prod":   operationAlong(rdc.Prod, 0),
	"clip":   func(x, y rdc.Value) rdc.Value { return rdc.Clip(x, -1, y) },
	"full":   func(x, _ rdc.Value) rdc.Value { return rdc.Mul(x, x.Builder().Full(x.Type(), 3)) },
	"einsum": func(x, y rdc.Value) rdc.Value { return rdc.Einsum("ij,kj,kj->ki", x, y, x) },
}

var operationsOnFloats = map[string]operationFunc{
	"lgamma":           func(x, _ rdc.Value) rdc.Value { return rdc.Lgamma(operationPositive(x)) },
	"digamma":          func(x, _ rdc.Value) rdc.Value { return rdc.Digamma(operationPositive(x)) },
	"cholesky":         func(x, _ rdc.Value) rdc.Value { return rdc.Cholesky(operationDefinite(x)) },
	"solve":            func(x, y rdc.Value) rdc.Value { return rdc.Solve(rdc.Reverse(operationDefinite(x), 0), y) },
	"solve triangular": func(x, y rdc.Value) rdc.Value { return rdc.SolveTriangular(operationDefinite(x), y, true) },
	"det":              func(x, _ rdc.Value) rdc.Value { return rdc.Log(rdc.Det(operationDefinite(x))) },
	"log det":          func(x, _ rdc.Value) rdc.Value { return rdc.Mul(rdc.LogDet(rdc.Neg(operationDefinite(x)))) },
	"eigh":             func(x, _ rdc.Value) rdc.Value { return rdc.Add(rdc.Eigh(operationDefinite(x))) },

	"sqrt": operationUnary(rdc.Sqrt), "exp": operationUnary(rdc.Exp), "log": operationUnary(rdc.Log),
	"tanh": operationUnary(rdc.Tanh), "sigmoid": operationUnary(rdc.Sigmoid), "erf": operationUnary(rdc.Erf),
	"flush": operationUnary(rdc.FlushSubnormal), "mean": operationAlong(rdc.Mean, 0),
	"softmax": operationOnAxis(rdc.Softmax, 1), "log softmax": operationOnAxis(rdc.LogSoftmax, 0),
	"pow":    func(x, y rdc.Value) rdc.Value { return rdc.Pow(operationPositive(x), y) },
	"cube":   func(x, _ rdc.Value) rdc.Value { return rdc.Pow(x, 3) },
	"matmul": func(x, y rdc.Value) rdc.Value { return rdc.MatMul(x, rdc.Transpose(y)) },
	"batched matmul": func(x, y rdc.Value) rdc.Value {
		return rdc.MatMul(rdc.Unsqueeze(x, 2), rdc.Unsqueeze(y, 1))
	},
	"sin": operationUnary(rdc.Sin), "cos": operationUnary(rdc.Cos), "tan": operationUnary(rdc.Tan), "atan": operationUnary(rdc.Atan),
	"sinh": operationUnary(rdc.Sinh), "cosh": operationUnary(rdc.Cosh), "asinh": operationUnary(rdc.Asinh),
	"expm1": operationUnary(rdc.Expm1), "log1p": operationUnary(rdc.Log1p), "rsqrt": operationUnary(rdc.Rsqrt),
	"erfc": operationUnary(rdc.Erfc),
	"asin": operationUnary(rdc.Asin), "acos": operationUnary(rdc.Acos),
	"acosh": operationUnary(rdc.Acosh), "atanh": operationUnary(rdc.Atanh),
	"floor": operationUnary(rdc.Floor), "ceil": operationUnary(rdc.Ceil), "round": operationUnary(rdc.Round),
	"selu": operationUnary(rdc.SELU), "softplus": operationUnary(rdc.Softplus), "logsigmoid": operationUnary(rdc.LogSigmoid),
	"gelu": operationUnary(rdc.GELU), "gelutanh": operationUnary(rdc.GELUTanh), "silu": operationUnary(rdc.SiLU),
	"mish": operationUnary(rdc.Mish), "hardsigmoid": operationUnary(rdc.HardSigmoid), "hardswish": operationUnary(rdc.HardSwish),
	"atan2": rdc.Atan2[rdc.Value, rdc.Value], "binary cross-entropy": rdc.BinaryCrossEntropy,
	"norm": operationAlong(rdc.Norm, 1), "variance": operationAlong(rdc.Variance, 0), "logsumexp": operationAlong(rdc.LogSumExp, 1),
	"leaky relu":    func(x, _ rdc.Value) rdc.Value { return rdc.LeakyReLU(x, 0.25) },
	"elu":           func(x, _ rdc.Value) rdc.Value { return rdc.ELU(x, 2) },
	"standardize":   func(x, _ rdc.Value) rdc.Value { return rdc.Standardize(x, 0.5, 1) },
	"rms normalize": func(x, _ rdc.Value) rdc.Value { return rdc.RMSNormalize(x, 0.5, 0) },
	"attention": func(x, y rdc.Value) rdc.Value {
		return rdc.Attention(x, y, x, x.Builder().CausalMask(x.Dim(0), x.Dim(0)))
	},
	"attention weights": func(x, y rdc.Value) rdc.Value { return rdc.AttentionWeights(x, y) },
	"uniform":           func(x, _ rdc.Value) rdc.Value { return rdc.Mul(x, rdc.RandomUniform(operationKey(x), x.Type())) },
	"normal":            func(x, _ rdc.Value) rdc.Value { return rdc.Mul(x, rdc.RandomNormal(operationKey(x), x.Type())) },
	"dropout":           func(x, _ rdc.Value) rdc.Value { return rdc.Dropout(x, operationKey(x), 0.5) },
	"conv": func(x, y rdc.Value) rdc.Value {
		return rdc.Conv(rdc.Stack(1, x, y), rdc.Slice(rdc.Pad(rdc.Stack(1, y, x), 2, 0, 2, 1), 2, 0, 2), padded, 1)
	},
	"sum pool":     func(x, _ rdc.Value) rdc.Value { return rdc.SumPool(rdc.Unsqueeze(x, 0), padded) },
	"average pool": func(x, _ rdc.Value) rdc.Value { return rdc.AvgPool(rdc.Reshape(x, 1, 1, x.Dim(0), x.Dim(1)), padded) },
}

// operationsOnRows need at least one column.
var operationsOnRows = map[string]operationFunc{
	"argmax": operationOnAxis(rdc.ArgMax, 1), "argmin": operationOnAxis(rdc.ArgMin, 1),
	"one-hot": func(x, _ rdc.Value) rdc.Value { return rdc.OneHot(rdc.ArgMax(x, 1), x.Dim(1)) },
	"cross-entropy": func(x, y rdc.Value) rdc.Value {
		return rdc.CrossEntropy(rdc.Cast(x, rdc.F32), rdc.ArgMax(y, 1))
	},
	"index":       func(x, _ rdc.Value) rdc.Value { return rdc.Index(x, 1, -1) },
	"take along":  func(x, y rdc.Value) rdc.Value { return rdc.TakeAlong(x, rdc.Unsqueeze(rdc.ArgMax(y, 1), 1), 1) },
	"max pool":    func(x, _ rdc.Value) rdc.Value { return rdc.MaxPool(operationSignal(x), padded) },
	"argmax pool": func(x, _ rdc.Value) rdc.Value { return rdc.ArgMaxPool(operationSignal(x), padded) },
	"transposed conv": func(x, y rdc.Value) rdc.Value {
		return rdc.ConvTranspose(operationSignal(x), rdc.Transpose(operationSignal(y), 1, 0, 2), rdc.Window{Stride: []int{2}}, 1, 1)
	},
}

var operationsOnBooleans = map[string]operationFunc{"not": operationUnary(rdc.Not), "and": rdc.And, "or": rdc.Or}
