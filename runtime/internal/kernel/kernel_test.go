package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
)

// maxError is the bound, in units in the last place, of each kernel that is not exact.
var maxError = map[string]float64{"exp": 1.1, "log": 1, "tanh": 1.5, "sigmoid": 2.5, "erf": 1.5}

var (
	infinity = float32(math.Inf(1))
	nan      = float32(math.NaN())
	specials = []float32{
		0, float32(math.Copysign(0, -1)), 1, -1, infinity, -infinity, nan, -nan, 100, -100, 88.72, 88.73, -103.9, -104.1,
		0x1p-126, -0x1p-126, 0x1p-127, 0x1p-149, -0x1p-149, 0.625, 4, 10,
	}
)

const guard = 0xa5

// matrix is an operand with guard bytes before, after and between its rows.
type matrix struct {
	bytes  []byte
	start  int
	stride Stride
}

func newMatrix(random *rand.Rand, t Type, rows, cols, colStride int) matrix {
	size := t.Size()
	m := matrix{start: 64 + size*random.IntN(16), stride: Stride{cols*colStride + size*(1+random.IntN(3)), colStride}}
	m.bytes = slices.Repeat([]byte{guard}, m.start+rows*m.stride.Row+64)
	for r := range rows {
		for c := range cols {
			switch p := m.at(r, c); {
			case t == Bool:
				*(*uint8)(p) = uint8(random.IntN(2))
			case t == I32:
				*(*int32)(p) = int32(random.IntN(5)-2) << random.IntN(2) << (28 * random.IntN(2))
			case random.IntN(cols+2) == 0:
				*(*float32)(p) = specials[random.IntN(len(specials))]
			default:
				*(*float32)(p) = float32(random.IntN(65)-32) / 8 // sums of these are exact
			}
		}
	}
	return m
}

func (m matrix) at(r, c int) unsafe.Pointer {
	if m.bytes == nil {
		return nil
	}
	return unsafe.Pointer(&m.bytes[m.start+r*m.stride.Row+c*m.stride.Col])
}

func operandTypes(name Name) []Type {
	switch name.Op {
	case "select":
		return []Type{name.Type, Bool, name.Type, name.Type}
	case "equal", "less", "less_equal":
		return []Type{Bool, name.Type, name.Type}
	case "add", "sub", "mul", "div", "max", "min", "and", "or":
		return []Type{name.Type, name.Type, name.Type}
	case "mark_larger":
		return []Type{I32, F32, F32, I32}
	case "take_marked", "keep_marked", "add_marked":
		return []Type{F32, F32, I32, I32}
	case "to_f32":
		return []Type{F32, name.Type}
	}
	return []Type{name.Type, name.Type}
}

func TestAssemblyMatchesItsPortableTwin(t *testing.T) {
	for _, set := range isatest.Sets() {
		if set == isa.Portable {
			continue
		}
		require.NotEmpty(t, assembly[string(set)])
		for name, forms := range assembly[string(set)] {
			for _, f := range forms {
				t.Run(fmt.Sprint(set, name, f.cols), func(t *testing.T) {
					random := rand.New(rand.NewPCG(1, 2))
					for cols := 1; cols <= 150; cols++ {
						if !testing.Short() || cols < 18 || cols%19 == 0 {
							compareWithTwin(t, random, name, f, 1+cols%3, cols)
						}
					}
				})
			}
		}
	}
}

func compareWithTwin(t *testing.T, random *rand.Rand, name Name, f form, rows, cols int) {
	var m [4]matrix
	var l Layout
	types := operandTypes(name)
	for i, typ := range types {
		m[i] = newMatrix(random, typ, rows, cols, f.cols[i])
		l[i] = m[i].stride
	}
	got, want := m[0], m[0]
	want.bytes = slices.Clone(got.bytes)
	f.run(got.at(0, 0), m[1].at(0, 0), m[2].at(0, 0), m[3].at(0, 0), &l, rows, cols)
	portable[name.Type][name.Op](want.at(0, 0), m[1].at(0, 0), m[2].at(0, 0), m[3].at(0, 0), &l, rows, cols)
	for i := 0; i < rows*cols && types[0] == F32; i++ {
		g, w := (*float32)(got.at(i/cols, i%cols)), (*float32)(want.at(i/cols, i%cols))
		if agree(name.Op, *g, *w) {
			*g = *w
		}
	}
	require.Equal(t, want.bytes, got.bytes, "%d × %d", rows, cols)
}

// agree reports whether results may differ in their bits as these do.
func agree(op string, got, want float32) bool {
	switch {
	case math.IsNaN(float64(want)):
		return math.IsNaN(float64(got))
	case strings.HasSuffix(op, "max"), strings.HasSuffix(op, "min"):
		return got == want // either zero
	case op == "reduce_sum":
		// The special values are not exact terms, so the order of addition shows.
		return got == want || math.Abs(float64(got-want)) < 1e-4+1e-6*math.Abs(float64(want))
	case maxError[op] > 0:
		return errorInULP(got, float64(want)) <= maxError[op]+0.5
	}
	return false
}

func errorInULP(got float32, want float64) float64 {
	rounded := float32(want)
	switch {
	case math.IsNaN(want) && math.IsNaN(float64(got)):
		return 0
	case math.IsNaN(want), math.IsNaN(float64(got)), math.Signbit(float64(got)) != math.Signbit(want):
		return math.Inf(1)
	case got == rounded && math.IsInf(float64(got), 0):
		return 0
	}
	_, exponent := math.Frexp(max(math.Abs(want), 0x1p-126))
	return math.Abs(float64(got)-want) / math.Ldexp(1, exponent-24)
}

func apply(set isa.Set, op string, x []float32) []float32 {
	y, l := make([]float32, len(x)), Layout{{Col: 4}, {Col: 4}}
	Find(string(set), Name{op, F32}, &l)(unsafe.Pointer(&y[0]), unsafe.Pointer(&x[0]), nil, nil, &l, 1, len(x))
	return y
}

func TestFunctionsKeepTheirStatedError(t *testing.T) {
	step := uint64(4099)
	if testing.Short() {
		step = 400_009
	}
	x := append(slices.Clone(specials), math.MaxFloat32, -math.MaxFloat32)
	for bits := uint64(0); bits < 1<<32; bits += step {
		x = append(x, math.Float32frombits(uint32(bits)))
	}
	for op, exact := range map[string]func(float64) float64{
		"exp": math.Exp, "log": math.Log, "tanh": math.Tanh, "erf": math.Erf,
		"sigmoid": func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
	} {
		for _, set := range isatest.Sets() {
			worst, at := 0.0, float32(0)
			for i, y := range apply(set, op, x) {
				if e := errorInULP(y, exact(float64(x[i]))); e > worst {
					worst, at = e, x[i]
				}
			}
			assert.LessOrEqual(t, worst, maxError[op], "%s %s(%g)", set, op, at)
		}
	}
}

func TestResultsDoNotDependOnPosition(t *testing.T) {
	for _, set := range isatest.Sets() {
		for op := range maxError {
			for _, x := range []float32{0.3, 0.9, 2.7, 31} {
				y := apply(set, op, slices.Repeat([]float32{x}, 93))
				assert.Equal(t, slices.Repeat(apply(set, op, []float32{x}), 93), y, "%s %s", set, op)
			}
		}
	}
}

func TestNaNSurvivesMaxAndMinAnywhere(t *testing.T) {
	for _, set := range isatest.Sets() {
		for n := 1; n <= 70; n++ {
			for at := range n {
				x, y, zero := make([]float32, n), make([]float32, n), unsafe.Pointer(new(float32))
				x[at] = nan
				in, out := unsafe.Pointer(&x[0]), unsafe.Pointer(&y[0])
				for _, op := range []string{"max", "min"} {
					l := Layout{{Col: 4}, {Col: 4}}
					Find(string(set), Name{op, F32}, &l)(out, in, zero, nil, &l, 1, n)
					kept := math.IsNaN(float64(y[at]))
					y[0], l[0].Col = 0, 0
					Find(string(set), Name{"reduce_" + op, F32}, &l)(out, in, nil, nil, &l, 1, n)
					if !kept || !math.IsNaN(float64(y[0])) {
						t.Fatalf("%s %s lost the NaN at %d of %d", set, op, at, n)
					}
				}
			}
		}
	}
}

func TestScalarCorners(t *testing.T) {
	assert.Equal(t, int32(math.MaxInt32), saturate[int32](1e10, math.MinInt32))
	assert.Equal(t, int64(math.MaxInt64), saturate[int64](0x1p63, math.MinInt64))
	assert.Equal(t, int64(math.MinInt64), saturate[int64](math.Inf(-1), math.MinInt64))
	assert.Equal(t, int32(0), saturate[int32](math.NaN(), math.MinInt32))
	assert.Equal(t, int32(-2), saturate[int32](-2.9, math.MinInt32))
	assert.Equal(t, []int32{0, math.MinInt32}, []int32{quotient[int32](7, 0), quotient[int32](math.MinInt32, -1)})
	assert.Equal(t, []int64{243, 1, 0, -1, 1}, []int64{power[int64](3, 5), power[int64](0, 0), power[int64](2, -1), power[int64](-1, -3), power[int64](-1, -2)})
	assert.InDelta(t, -1074*math.Ln2, logarithm(0x1p-1074), 1e-12)
}

func BenchmarkKernels(b *testing.B) {
	x, y := slices.Repeat([]float32{0.7}, 1024), make([]float32, 1024)
	for _, set := range isa.Available() {
		for _, op := range []string{"add", "div", "max", "sqrt", "exp", "log", "tanh", "sigmoid", "erf"} {
			l := Layout{{Col: 4}, {Col: 4}}
			if len(operandTypes(Name{Op: op})) == 3 {
				l[2].Col = 4
			}
			run := Find(string(set), Name{op, F32}, &l)
			b.Run(fmt.Sprint(set, "/", op), func(b *testing.B) {
				for b.Loop() {
					run(unsafe.Pointer(&y[0]), unsafe.Pointer(&x[0]), unsafe.Pointer(&x[0]), nil, &l, 1, len(x))
				}
			})
		}
	}
}
