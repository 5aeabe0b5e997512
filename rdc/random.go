package rdc

import (
	"errors"
	"math"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() { signature[prim.Random] = generator{arity: 2, elementwise: true, infer: inferRandom} }

func inferRandom(op *Op, in []Type) ([]Type, error) {
	if in[0].DType != I64 || !in[0].Equal(in[1]) {
		return nil, errors.New("the key and the counter must be i64, and of one shape")
	}
	if d := op.Type.DType; !d.IsFloat() && d != I64 {
		return nil, errors.New("the result must be f32, f64 or i64")
	}
	return result(op.Type.DType, in[0].Shape...)
}

// random is output number counter of SplitMix64, seeded with the key.
func random(key, counter Value, d DType) Value {
	return apply(&Op{Kind: prim.Random, Type: d.Of()}, broadcastAll("random", key, counter)...)
}

// DeriveKey returns an independent key for each stream. A key is an I64 scalar.
// Use a key either to derive others or to draw numbers, once: the same key
// always gives the same numbers.
func DeriveKey[S Operand](key Value, stream S) Value { return random(key, lift(stream, key), I64) }

// RandomUniform returns floats drawn evenly from [0, 1). Each depends on the key
// and its row-major position alone, so results are the same on any machine.
func RandomUniform(key Value, t Type) Value {
	if !t.DType.IsFloat() || key.Rank() != 0 {
		return fail("random_uniform", errors.New("it takes a scalar key and draws floats"), key)
	}
	return random(key, key.b.Iota(I64.Of(t.Shape...)), t.DType)
}

// RandomNormal returns floats drawn from the standard normal distribution.
func RandomNormal(key Value, t Type) Value {
	u, v := RandomUniform(DeriveKey(key, 0), t), RandomUniform(DeriveKey(key, 1), t)
	return Mul(Sqrt(Mul(Log(Sub(1, u)), -2)), Cos(Mul(v, 2*math.Pi)))
}

// Dropout zeroes each element with probability p, and scales the rest by 1/(1-p).
func Dropout(x, key Value, p float64) Value {
	switch {
	case !x.DType().IsFloat() || !key.sharedType().Equal(I64.Of()):
		return fail("dropout", errors.New("it takes floats and a scalar i64 key"), x, key)
	case !(p >= 0 && p <= 1):
		return fail("dropout", errors.New("the probability must be from 0 to 1"), x)
	case p == 0:
		return x
	case p == 1:
		return ZerosLike(x)
	}
	return Select(Less(RandomUniform(key, F32.Of(x.shape()...)), p), 0, Mul(x, 1/(1-p)))
}
