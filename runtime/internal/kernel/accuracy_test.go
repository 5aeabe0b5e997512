package kernel

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/formula/exact"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
)

var thorough = flag.Int("thorough", 1, "multiplies the number of arguments on which errors are measured")

func statedError(op string) float64 {
	for _, f := range formula.Functions {
		if f.Name == op {
			return f.ULP
		}
	}
	for _, f := range formula.BinaryFunctions {
		if f.Name == op {
			return f.ULP
		}
	}
	return 0
}

// judge computes a function exactly, at finite arguments where its twin is not NaN.
type judge func(x, y exact.Real) exact.Real

func ofOne(f func(exact.Real) exact.Real) judge {
	return func(x, _ exact.Real) exact.Real { return f(x) }
}

var judges = map[string]judge{
	"exp": ofOne(exact.Exp), "expm1": ofOne(exact.Expm1), "log": ofOne(exact.Log), "log1p": ofOne(exact.Log1p),
	"tanh": ofOne(exact.Tanh), "erf": ofOne(exact.Erf), "erfc": ofOne(exact.Erfc),
	"sin": ofOne(exact.Sin), "cos": ofOne(exact.Cos),
	"sigmoid": func(x, _ exact.Real) exact.Real { return exact.Exp(x).Over(exact.Exp(x).Plus(exact.Of(1))) },
	"pow":     func(x, y exact.Real) exact.Real { return exact.Exp(y.Times(exact.Log(x))) },
	"atan2": func(y, x exact.Real) exact.Real {
		angle := exact.Atan(y.Over(x))
		if x.Sign() < 0 {
			return angle.Plus(exact.Pi().Times(exact.Of(float64(y.Sign()))))
		}
		return angle
	},
}

// ulp is the spacing of a type's floats around x.
func ulp(t Type, x float64) float64 {
	if t == F32 {
		_, exponent := math.Frexp(max(math.Abs(x), 0x1p-126))
		return math.Ldexp(1, exponent-24)
	}
	_, exponent := math.Frexp(max(math.Abs(x), 0x1p-1022))
	return math.Ldexp(1, exponent-53)
}

func roundTo(t Type, x float64) float64 {
	if t == F32 {
		return float64(float32(x))
	}
	return x
}

// arguments draws n for a function: of every size, of the sizes at which formulas
// change their ways, and near the points where results cancel.
func arguments(name Name, n int) (xs, ys []float64) {
	random, span := rand.New(rand.NewPCG(3, 4)), map[Type]float64{F32: 149, F64: 1074}[name.Type]
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	draw := func() float64 {
		switch random.IntN(8) {
		case 0:
			return math.Copysign(math.Exp2(within(span)), within(1))
		case 1:
			return math.Copysign(math.Exp2(within(60)), within(1))
		case 2:
			return within(span * math.Ln2)
		case 3:
			return math.Copysign(1, within(1)) + within(math.Exp2(-30*random.Float64()))
		case 4:
			return math.Round(math.Exp2(42*random.Float64())) * math.Pi / 2
		case 5:
			return within(math.Sqrt(span * math.Ln2))
		}
		return within(math.Exp2(3 * random.Float64()))
	}
	// These floats lie extremely near multiples of π/2.
	hardAngle := map[Type]float64{F32: 16367173 * 0x1p72, F64: 6381956970095103 * 0x1p797}[name.Type]
	xs, ys = []float64{hardAngle}, []float64{1}
	for len(xs) < n {
		x, y := roundTo(name.Type, draw()), draw()
		if name.Op == "pow" {
			x = math.Abs(x)
			y = within(span) / math.Log2(x) // so that the result is in range
		}
		y = roundTo(name.Type, y)
		inDomain := (name.Op != "log" || x > 0) && (name.Op != "log1p" || x > -1)
		if inDomain && x != 0 && y != 0 && !math.IsInf(x, 0) && !math.IsInf(y, 0) {
			xs, ys = append(xs, x), append(ys, y)
		}
	}
	return xs, ys
}

func applyToPairs(set isa.Set, name Name, xs, ys []float64) []float64 {
	return apply(set, name, [][]float64{xs, ys}[:len(formula.Find(name).Args)]...)
}

// inexact lists the kernels that have a stated error.
func inexact(t Type) []Name {
	var names []Name
	for _, f := range formula.All() {
		if f.Type == t && statedError(f.Op) > 0 {
			names = append(names, f.Name)
		}
	}
	return names
}

func samples(n int) int {
	if testing.Short() {
		n /= 10
	}
	return n * *thorough
}

// requireWithin checks the errors of a kernel's results, which errorAt measures in ulps.
func requireWithin(t *testing.T, name Name, xs, ys []float64, errorAt func(i int, got float64) float64) {
	for _, set := range vectorSets() {
		worst, at := 0.0, 0
		for i, got := range applyToPairs(set, name, xs, ys) {
			if e := errorAt(i, got); !(e <= worst) {
				worst, at = e, i
			}
			require.False(t, math.IsNaN(worst), "%s %v(%g, %g)", set, name, xs[i], ys[i])
		}
		t.Logf("%s %v: %.3f ulp", set, name, worst)
		assert.LessOrEqual(t, worst, statedError(name.Op), "%s %v(%g, %g)", set, name, xs[at], ys[at])
	}
}

func TestFloat64FunctionsKeepTheirStatedError(t *testing.T) {
	for _, name := range inexact(F64) {
		require.NotNil(t, judges[name.Op], "%s has no judge", name.Op)
		xs, ys := arguments(name, samples(1000))
		want := make([]exact.Real, len(xs))
		for i := range want {
			want[i] = judges[name.Op](exact.Of(xs[i]), exact.Of(ys[i]))
		}
		requireWithin(t, name, xs, ys, func(i int, got float64) float64 {
			nearest := want[i].Nearest()
			if math.IsNaN(got) {
				return got
			}
			if math.IsInf(got, 0) && got == nearest {
				return 0
			}
			return math.Abs(exact.Of(got).Minus(want[i]).Over(exact.Of(ulp(F64, nearest))).Nearest())
		})
	}
}

// The twins compute in float64, which makes them good enough to judge float32.
func TestFloat32FunctionsKeepTheirStatedError(t *testing.T) {
	for _, name := range inexact(F32) {
		xs, ys := arguments(name, samples(100_000))
		want := applyToPairs(isa.Portable, Name{Op: name.Op, Type: F64}, xs, ys)
		requireWithin(t, name, xs, ys, func(i int, got float64) float64 {
			if math.IsInf(got, 0) && got == roundTo(F32, want[i]) {
				return 0
			}
			return math.Abs(got-want[i]) / ulp(F32, want[i])
		})
	}
}

// sameFloat tells the zeros apart, but not the NaNs.
func sameFloat(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

func TestSpecialValuesAreAlikeOnEverySet(t *testing.T) {
	var xs, ys []float64
	for _, x := range specials {
		xs, ys = append(xs, slices.Repeat([]float64{x}, len(specials))...), append(ys, specials...)
	}
	for _, f := range formula.All() {
		if f.Result != F32 && f.Result != F64 || f.Args[0] != f.Result || f.Identity != nil || f.Updates {
			continue
		}
		want := applyToPairs(isa.Portable, f.Name, xs, ys)
		for _, set := range vectorSets() {
			for i, got := range applyToPairs(set, f.Name, xs, ys) {
				if !sameFloat(got, want[i]) && !agree(f.Name, got, want[i]) {
					t.Errorf("%s %v(%g, %g) is %g, but its twin's is %g", set, f.Name, xs[i], ys[i], got, want[i])
				}
			}
		}
	}
}

// A lane's result must not depend on the instruction set, on its place in a row, or on
// whether its neighbours take a rare branch.
func TestResultsDependOnlyOnArguments(t *testing.T) {
	sets := vectorSets()
	for _, name := range slices.Concat(inexact(F32), inexact(F64)) {
		xs, ys := arguments(name, 333)
		for _, set := range sets {
			for i, got := range applyToPairs(set, name, xs, ys) {
				alone := applyToPairs(sets[0], name, xs[i:i+1], ys[i:i+1])[0]
				require.True(t, sameFloat(got, alone), "%s %v(%g, %g)", set, name, xs[i], ys[i])
			}
		}
	}
}

func TestRemaindersAreExact(t *testing.T) {
	for _, typ := range []Type{F32, F64} {
		name := Name{Op: "rem", Type: typ}
		xs, ys := arguments(name, samples(10_000))
		want := apply(isa.Portable, name, xs, ys)
		for _, set := range vectorSets() {
			require.True(t, slices.EqualFunc(want, apply(set, name, xs, ys), sameFloat), "%s %v", set, typ)
		}
	}
}

func TestWholePowersAreExactWhereTheyFit(t *testing.T) {
	for typ, limit := range map[Type]float64{F32: 0x1p24, F64: 0x1p53} {
		var bases, exponents, want []float64
		for base := -300.0; base <= 300; base++ {
			for n, power := 0.0, 1.0; math.Abs(power) < limit && n < 60; n, power = n+1, power*base {
				bases, exponents, want = append(bases, base), append(exponents, n), append(want, power)
			}
		}
		for _, set := range isatest.Sets() {
			assert.Equal(t, want, apply(set, Name{Op: "pow", Type: typ}, bases, exponents), "%s %v", set, typ)
		}
	}
}

func TestTheManualStatesEachError(t *testing.T) {
	if testing.Short() {
		t.Skip("-short runs in an emulator, which holds no other package's files")
	}
	manual, err := os.ReadFile("../../../docs/kernels.md")
	require.NoError(t, err)
	for _, name := range inexact(F32) {
		assert.Contains(t, string(manual), fmt.Sprintf("| `%s` | %g |", name.Op, statedError(name.Op)))
	}
}
