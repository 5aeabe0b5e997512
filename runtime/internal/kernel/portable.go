package kernel

import (
	"maps"
	"math"

	"github.com/rdcc/rdcc/runtime/internal/formula"
)

type table = map[string]Func

var portable = [...]table{
	F32:  floatKernels[float32](0x1p-126),
	F64:  float64Kernels(),
	I32:  int32Kernels(),
	I64:  with(integerKernels[int64](), randomKernels),
	Bool: boolKernels(),
}

//rdcc:needs f64
func float64Kernels() table { return floatKernels[float64](0x1p-1022) }

//rdcc:needs i32
func int32Kernels() table { return integerKernels[int32]() }

func with(base, more table) table {
	maps.Copy(base, more)
	return base
}

func commonKernels[T element]() table {
	return table{
		"copy":       copyBlock[T],
		"max":        binary(maximum[T]),
		"min":        binary(minimum[T]),
		"equal":      binary(equal[T]),
		"less":       binary(less[T]),
		"less_equal": binary(lessEqual[T]),
		"select":     choose[T],
		"reduce_max": reduction(greatest[T]),
		"reduce_min": reduction(least[T]),
		"to_f32":     unary(convert[float32, T]),
		"to_f64":     unary(convert[float64, T]),
		"to_i32":     unary(convert[int32, T]),
		"to_i64":     unary(convert[int64, T]),
		"to_bool":    each(func(x T) uint8 { return bit(x != 0) }),
	}
}

func numberKernels[T number]() table {
	return with(commonKernels[T](), table{
		"neg":  unary(negate[T]),
		"abs":  each(func(x T) T { return max(x, -x) }),
		"sign": each(sign[T]),
		"add":  binary(add[T]),
		"sub":  binary(subtract[T]),
		"mul":  binary(multiply[T]),
	})
}

func floatKernels[T float](smallestNormal T) table {
	kernels := numberKernels[T]()
	for _, f := range formula.Functions {
		kernels[f.Name] = each(func(x T) T { return T(f.Scalar(float64(x))) })
	}
	for _, f := range formula.BinaryFunctions {
		kernels[f.Name] = eachPair(func(x, y T) T { return T(f.Scalar(float64(x), float64(y))) })
	}
	return with(kernels, table{
		"flush": each(func(x T) T {
			if math.Abs(float64(x)) < float64(smallestNormal) {
				return 0
			}
			return x
		}),
		"mark_larger": markLarger[T],
		"take_marked": byMark(func(old, x T, marked bool) T { return pick(marked, x, old) }),
		"keep_marked": byMark(func(_, x T, marked bool) T { return pick(marked, x, 0) }),
		"add_marked":  byMark(func(old, x T, marked bool) T { return old + pick(marked, x, 0) }),
		"div":         binary(divide[T]),
		"reduce_sum":  reduction(sum[T, float64]),
		"to_i32":      each(func(x T) int32 { return saturate[int32](float64(x), math.MinInt32) }),
		"to_i64":      each(func(x T) int64 { return saturate[int64](float64(x), math.MinInt64) }),
	})
}

func integerKernels[T integer]() table {
	return with(numberKernels[T](), table{
		"div":        eachPair(quotient[T]),
		"pow":        eachPair(power[T]),
		"rem":        eachPair(remainder[T]),
		"reduce_sum": reduction(sum[T, T]),
	})
}

func boolKernels() table {
	return with(commonKernels[uint8](), table{
		"not": each(func(x uint8) uint8 { return x ^ 1 }),
		"and": binary(minimum[uint8]),
		"or":  binary(maximum[uint8]),
	})
}

func sign[T number](x T) T {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return x
}

func saturate[T integer](x float64, lowest T) T {
	switch {
	case math.IsNaN(x):
		return 0
	case x <= float64(lowest):
		return lowest
	case x >= -float64(lowest):
		return ^lowest
	}
	return T(x)
}

func quotient[T integer](x, y T) T {
	if y == 0 {
		return 0
	}
	return x / y
}

func remainder[T integer](x, y T) T {
	if y == 0 {
		return 0
	}
	return x % y
}

// power truncates like division, so a negative exponent gives 0 unless x is ±1.
func power[T integer](x, y T) T {
	if y < 0 {
		// The reciprocal is 0 or ±1, so only the exponent's parity matters.
		x = quotient(1, x)
		y = 2 + y&1
	}
	result := T(1)
	for ; y > 0; y >>= 1 {
		if y&1 == 1 {
			result *= x
		}
		x *= x
	}
	return result
}
