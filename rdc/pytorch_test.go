package rdc_test

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// scattered returns sixteenths in no order. Up to 101 of them are distinct.
func scattered(s ...int) rdc.Array {
	a := rdc.NewArray(rdc.F64.Of(s...))
	for i := range a.Floats {
		a.Floats[i] = float64((i*37+len(a.Floats))%101-50) / 16
	}
	return a
}

func pooled(f func(value, rdc.Window) value, w rdc.Window) function {
	return func(in []value) value { return f(in[0], w) }
}

func einsum(formula string) function {
	return func(in []value) value { return rdc.Einsum(formula, in...) }
}

// likePyTorch are smooth operations whose values PyTorch gave, to ten digits.
var likePyTorch = []operation{
	{"sin", one(rdc.Sin), arrays{vec(-4, -0.5, 1.25)}, vec(0.7568024953, -0.4794255386, 0.9489846194)},
	{"cos", one(rdc.Cos), arrays{vec(-4, -0.5, 1.25)}, vec(-0.6536436209, 0.8775825619, 0.3153223624)},
	{"tan", one(rdc.Tan), arrays{vec(-4, -0.5, 1.25)}, vec(-1.157821282, -0.5463024898, 3.009569674)},
	{"atan", one(rdc.Atan), arrays{vec(-4, -0.5, 1.25)}, vec(-1.325817664, -0.463647609, 0.8960553846)},
	{"sinh", one(rdc.Sinh), arrays{vec(-4, -0.5, 1.25)}, vec(-27.2899172, -0.5210953055, 1.60191908)},
	{"cosh", one(rdc.Cosh), arrays{vec(-4, -0.5, 1.25)}, vec(27.30823284, 1.127625965, 1.888423877)},
	{"asinh", one(rdc.Asinh), arrays{vec(-4, -0.5, 1.25)}, vec(-2.094712547, -0.4812118251, 1.047593013)},
	{"erfc", one(rdc.Erfc), arrays{vec(-4, -0.5, 1.25)}, vec(1.999999985, 1.520499878, 0.07709987174)},
	{"expm1", one(rdc.Expm1), arrays{vec(-4, -0.5, 1.25)}, vec(-0.9816843611, -0.3934693403, 2.490342957)},
	{"selu", one(rdc.SELU), arrays{vec(-4, -0.5, 1.25)}, vec(-1.725898628, -0.6917581878, 1.313376234)},
	{"softplus", one(rdc.Softplus), arrays{vec(-4, -0.5, 1.25)}, vec(0.01814992792, 0.4740769842, 1.501929081)},
	{"logsigmoid", one(rdc.LogSigmoid), arrays{vec(-4, -0.5, 1.25)}, vec(-4.018149928, -0.9740769842, -0.2519290813)},
	{"gelu", one(rdc.GELU), arrays{vec(-4, -0.5, 1.25)}, vec(-0.0001266849673, -0.1542687694, 1.117937783)},
	{"gelutanh", one(rdc.GELUTanh), arrays{vec(-4, -0.5, 1.25)}, vec(-7.024594819e-05, -0.1542859902, 1.117714203)},
	{"silu", one(rdc.SiLU), arrays{vec(-4, -0.5, 1.25)}, vec(-0.07194483985, -0.1887703344, 0.9716248265)},
	{"mish", one(rdc.Mish), arrays{vec(-4, -0.5, 1.25)}, vec(-0.07259174079, -0.2207437747, 1.131870304)},
	{"hardsigmoid", one(rdc.HardSigmoid), arrays{vec(-4, -0.5, 1.25)}, vec(0, 0.4166666667, 0.7083333333)},
	{"hardswish", one(rdc.HardSwish), arrays{vec(-4, -0.5, 1.25)}, vec(0, -0.2083333333, 0.8854166667)},
	{"asin", one(rdc.Asin), arrays{vec(-0.5, 0, 0.75)}, vec(-0.5235987756, 0, 0.848062079)},
	{"acos", one(rdc.Acos), arrays{vec(-0.5, 0, 0.75)}, vec(2.094395102, 1.570796327, 0.7227342478)},
	{"atanh", one(rdc.Atanh), arrays{vec(-0.5, 0, 0.75)}, vec(-0.5493061443, 0, 0.9729550745)},
	{"log1p", one(rdc.Log1p), arrays{vec(-0.5, 0, 0.75)}, vec(-0.6931471806, 0, 0.5596157879)},
	{"acosh", one(rdc.Acosh), arrays{vec(1.5, 4)}, vec(0.9624236501, 2.063437069)},
	{"rsqrt", one(rdc.Rsqrt), arrays{vec(1.5, 4)}, vec(0.8164965809, 0.5)},
	{"floor", one(rdc.Floor), arrays{vec(-1.75, 0.25, 2.75)}, vec(-2, 0, 2)},
	{"ceil", one(rdc.Ceil), arrays{vec(-1.75, 0.25, 2.75)}, vec(-1, 1, 3)},
	{"round", one(rdc.Round), arrays{vec(-1.75, 0.25, 2.75)}, vec(-2, 0, 3)},
	{"atan2", two(rdc.Atan2[value, value]),
		arrays{vec(7, -7, 7, -7), vec(3, 3, -3, -3)}, vec(1.165904541, -1.165904541, 1.975688113, -1.975688113)},
	{"rem", two(rdc.Rem[value, value]), arrays{vec(7, -7, 7, -7), vec(3, 3, -3, -3)}, vec(1, -1, 1, -1)},
	{"mod", two(rdc.Mod[value, value]), arrays{vec(7, -7, 7, -7), vec(3, 3, -3, -3)}, vec(1, 2, -2, -1)},
	{"leaky relu", func(in []value) value { return rdc.LeakyReLU(in[0], 0.1) }, arrays{vec(-4, -0.5, 1.25)}, vec(-0.4, -0.05, 1.25)},
	{"elu", func(in []value) value { return rdc.ELU(in[0], 2) }, arrays{vec(-4, -0.5, 1.25)}, vec(-1.963368722, -0.7869386806, 1.25)},
	{"clip", func(in []value) value { return rdc.Clip(in[0], -1, in[1]) }, arrays{vec(-4, -0.5, 1.25), vec(1)}, vec(-1, -0.5, 1)},
	{"binary cross-entropy", two(rdc.BinaryCrossEntropy),
		arrays{vec(-4, -0.5, 1.25), vec(1, 0.25, 0)}, vec(4.018149928, 0.5990769842, 1.501929081)},

	{"squeeze", onAxis(rdc.Squeeze, -2), arrays{scattered(1, 2)}, vec(-3, -0.6875)},
	{"move axis", func(in []value) value { return rdc.MoveAxis(in[0], 0, -1) },
		arrays{scattered(2, 1, 3)}, floats(shape{1, 3, 2}, -2.75, -2.125, -0.4375, 0.1875, 1.875, 2.5)},
	{"slice", func(in []value) value { return rdc.Slice(in[0], 1, -2, 9) },
		arrays{scattered(2, 3)}, floats(shape{2, 2}, -0.4375, 1.875, 0.1875, 2.5)},
	{"slice by steps", func(in []value) value { return rdc.SliceStep(in[0], 0, 1, -1, 3) }, arrays{scattered(9)}, vec(-0.25, 0.375, 1)},
	{"slice backwards", func(in []value) value { return rdc.SliceStep(in[0], 0, -1, math.MinInt, -2) },
		arrays{scattered(5)}, vec(0.125, 1.8125, -2.8125)},
	{"index", func(in []value) value { return rdc.Index(in[0], 1, -1) }, arrays{scattered(2, 3)}, vec(1.875, 2.5)},
	{"reverse", along(rdc.Reverse), arrays{scattered(2, 3)}, floats(shape{2, 3}, 2.5, 0.1875, -2.125, 1.875, -0.4375, -2.75)},
	{"concat", func(in []value) value { return rdc.Concat(-1, in[0], in[1], in[0]) },
		arrays{scattered(2, 1), scattered(2, 2)}, floats(shape{2, 4}, -3, -2.875, -0.5625, -3, -0.6875, 1.75, -2.25, -0.6875)},
	{"stack", func(in []value) value { return rdc.Stack(1, in...) }, arrays{vec(1, 2), vec(3, 4)}, floats(shape{2, 2}, 1, 3, 2, 4)},
	{"split", func(in []value) value { return rdc.Split(in[0], 1, 1, 0, 2)[2] },
		arrays{scattered(2, 3)}, floats(shape{2, 2}, -0.4375, 1.875, 0.1875, 2.5)},
	{"chunk", func(in []value) value { return rdc.Chunk(in[0], 0, 3)[1] }, arrays{scattered(6)}, vec(1.875, -2.125)},
	{"unstack", func(in []value) value { return rdc.Unstack(in[0], 1)[1] }, arrays{scattered(2, 3)}, vec(-0.4375, 0.1875)},
	{"pad and crop", func(in []value) value { return rdc.Pad(in[0], 1, 2, -1, 9) },
		arrays{scattered(2, 3)}, floats(shape{2, 4}, 9, 9, -2.75, -0.4375, 9, 9, -2.125, 0.1875)},
	{"tile", func(in []value) value { return rdc.Tile(in[0], 1, 2) },
		arrays{scattered(2, 2)}, floats(shape{2, 4}, -2.875, -0.5625, -2.875, -0.5625, 1.75, -2.25, 1.75, -2.25)},
	{"take along", func(in []value) value { return rdc.TakeAlong(in[0], in[1], 1) },
		arrays{scattered(2, 3), typed(rdc.I32, shape{2, 2}, 2, 2, 0, 1)}, floats(shape{2, 2}, 1.875, 1.875, -2.125, 0.1875)},

	{"cumsum", onAxis(rdc.CumSum, 1), arrays{scattered(2, 3)}, floats(shape{2, 3}, -2.75, -3.1875, -1.3125, -2.125, -1.9375, 0.5625)},
	{"prod", along(rdc.Prod, 1, 2), arrays{scattered(2, 3, 2)}, vec(-0.9452018738, 7.448601723)},
	{"norm", along(rdc.Norm, 0), arrays{scattered(2, 3)}, vec(3.475359694, 0.4759858191, 3.125)},
	{"variance", along(rdc.Variance, 0, 2), arrays{scattered(2, 3, 2)}, vec(1.727539062, 3.576904297, 3.576904297)},
	{"logsumexp", along(rdc.LogSumExp, -1, 0), arrays{scattered(2, 3, 2)}, vec(1.533841957, 2.334867862, 3.247207402)},
	{"standardize", func(in []value) value { return rdc.Standardize(in[0], 0.1, -1) },
		arrays{scattered(2, 3)}, floats(shape{2, 3}, -1.207921135, 0, 1.207921135, -1.207921135, 0, 1.207921135)},
	{"rms normalize", func(in []value) value { return rdc.RMSNormalize(in[0], 0.1, -1) },
		arrays{scattered(2, 3)}, floats(shape{2, 3}, -1.400346272, -0.2227823614, 0.9547815489, -1.10469602, 0.09747317826, 1.299642377)},
	{"einsum of three", einsum("ij,jk,k->i"), arrays{scattered(2, 3), scattered(3, 4), scattered(4)}, vec(-6.220703125, 8.356933594)},
	{"einsum of a diagonal", einsum("iji->j"), arrays{scattered(2, 3, 2)}, vec(-1.1875, 1.75, -1.625)},
	{"implicit einsum", einsum("b...,...a"), arrays{scattered(2, 2), scattered(1, 1)}, floats(shape{2, 1, 2}, 8.8046875, -5.359375, 1.72265625, 6.890625)},
	{"causal attention", func(in []value) value { return rdc.Attention(in[0], in[1], in[2], in[0].Builder().CausalMask(2, 3)) },
		arrays{scattered(2, 2), scattered(3, 2), scattered(3, 1)}, floats(shape{2, 1}, -2.9375, -0.6255157773)},
	{"attention weights", func(in []value) value { return rdc.AttentionWeights(in[0], in[1], in[2]) },
		arrays{scattered(1, 2), scattered(3, 2), scattered(3)}, floats(shape{1, 3}, 0.9529605714, 0.001198800283, 0.0458406283)},

	{"conv in groups", func(in []value) value {
		return rdc.Conv(in[0], in[1], rdc.Window{Stride: shape{2}, Dilation: shape{2}, Padding: shape{1}}, 2)
	},
		arrays{scattered(1, 4, 5), scattered(2, 2, 2)}, floats(shape{1, 2, 3}, 1.11328125, 2.6171875, -1.34375, -7.0078125, 12.72265625, -1.66015625)},
	{"conv of an image", func(in []value) value {
		return rdc.Conv(in[0], in[1], rdc.Window{Stride: shape{1, 2}, Padding: shape{0, 1}}, 1)
	},
		arrays{scattered(2, 2, 3, 3), scattered(1, 2, 2, 3)}, floats(shape{2, 1, 2, 2}, 26.84375, -4.3203125, 29.109375, -5.7265625, -14.40234375, 1.83984375, -11.7421875, -7.0625)},
	{"conv of a volume", func(in []value) value { return rdc.Conv(in[0], in[1], rdc.Window{}, 0) },
		arrays{scattered(1, 1, 2, 3, 2), scattered(2, 1, 2, 2, 1)}, floats(shape{1, 2, 1, 2, 2}, 8.90625, 4.0859375, -15.33203125, 7.0703125, 4.07421875, -6.71484375, 7.74609375, 5.63671875)},
	{"transposed conv", func(in []value) value {
		return rdc.ConvTranspose(in[0], in[1], rdc.Window{Stride: shape{2}, Padding: shape{1}}, 2, 1)
	},
		arrays{scattered(1, 4, 2), scattered(4, 1, 3)}, floats(shape{1, 2, 4}, 1.2890625, 4.0859375, -1.10546875, -6.453125, -2.12109375, -1.29296875, 4.81640625, -9.43359375)},
	{"dilated transposed conv", func(in []value) value { return rdc.ConvTranspose(in[0], in[1], rdc.Window{Dilation: shape{3}}, 1, 2) },
		arrays{scattered(1, 1, 2), scattered(1, 1, 2)}, floats(shape{1, 1, 7}, 9, 2.0625, 0, 2.0625, 0.47265625, 0, 0)},
	{"max pool", pooled(rdc.MaxPool, rdc.Window{Size: shape{3, 2}, Stride: shape{2}, Padding: shape{1}}),
		arrays{scattered(1, 2, 4, 3)}, floats(shape{1, 2, 2, 2}, -1, 3, 0.25, 2.5625, 1.5, -0.1875, 2.75, 1.0625)},
	{"argmax pool", pooled(rdc.ArgMaxPool, rdc.Window{Size: shape{3}}),
		arrays{scattered(1, 2, 7)}, typed(rdc.I32, shape{1, 2, 2}, 2, 2, 0, 0)},
	{"average pool", pooled(rdc.AvgPool, rdc.Window{Size: shape{2}, Padding: shape{1, 0}}),
		arrays{scattered(2, 1, 2, 3)}, floats(shape{2, 1, 2, 1}, -0.609375, -0.296875, 0.015625, 0.328125)},
	{"sum pool", pooled(rdc.SumPool, rdc.Window{Size: shape{2}}),
		arrays{scattered(1, 2, 2, 2, 4)}, floats(shape{1, 2, 1, 1, 2}, -2.375, 3.0625, -3.0625, 2.375)},
}
