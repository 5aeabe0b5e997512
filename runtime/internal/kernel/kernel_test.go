package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
	"github.com/rdcc/rdcc/runtime/internal/vector"
)

var (
	negativeZero = math.Copysign(0, -1)
	// specials has the values at which functions have edges, in either format.
	specials = withNegatives(0, 1, 2, 3, 0.5, 1.5, 2.5, math.Inf(1), math.NaN(), 0x1p-126, 0x1p-127, 0x1p-149, 0x1p-1022,
		0x1p-1074, math.MaxFloat32, math.MaxFloat64, 0x1p23+1, 0x1p31, 0x1p31-128, 0x1p52+1, 0x1p63, 0x1p63-1024, 1e12+0.5)
	// The last would round twice on its way through float64 to float32.
	specialIntegers = []int64{math.MinInt64, math.MaxInt64, math.MinInt32, math.MaxInt32, 1<<53 + 1, -1<<60 - 1<<36 - 1, 1<<60 + 1<<36 + 1}
)

func withNegatives(values ...float64) []float64 {
	for _, x := range values {
		values = append(values, math.Copysign(x, -1))
	}
	return values
}

func vectorSets() []isa.Set {
	return slices.DeleteFunc(isatest.Sets(), func(set isa.Set) bool { return set == isa.Portable })
}

func getFloat(p unsafe.Pointer, t Type) float64 {
	if t == F32 {
		return float64(*(*float32)(p))
	}
	return *(*float64)(p)
}

func setFloat(p unsafe.Pointer, t Type, x float64) {
	if t == F32 {
		*(*float32)(p) = float32(x)
	} else {
		*(*float64)(p) = x
	}
}

// apply runs a function of floats on lists of arguments.
func apply(set isa.Set, name Name, args ...[]float64) []float64 {
	n, size := len(args[0]), name.Type.Size()
	var operands [3]unsafe.Pointer
	var l Layout
	for k := range 1 + len(args) {
		operands[k], l[k].Col = unsafe.Pointer(&make([]float64, n)[0]), size
	}
	for k, arg := range args {
		for i, x := range arg {
			setFloat(unsafe.Add(operands[1+k], i*size), name.Type, x)
		}
	}
	Find(string(set), name, &l)(operands[0], operands[1], operands[2], nil, &l, 1, n)
	results := make([]float64, n)
	for i := range results {
		results[i] = getFloat(unsafe.Add(operands[0], i*size), name.Type)
	}
	return results
}

const guard = 0xa5

// matrix is an operand with guard bytes before, after and between its rows.
type matrix struct {
	bytes  []byte
	start  int
	stride Stride
}

func newMatrix(t Type, rows, cols, colStride, shift int) matrix {
	size := t.Size()
	m := matrix{start: 64 + size*shift, stride: Stride{cols*max(colStride, size) + size*(1+shift%3), colStride}}
	m.bytes = slices.Repeat([]byte{guard}, m.start+rows*m.stride.Row+64)
	return m
}

func (m matrix) at(r, c int) unsafe.Pointer {
	if m.bytes == nil {
		return nil
	}
	return unsafe.Pointer(&m.bytes[m.start+r*m.stride.Row+c*m.stride.Col])
}

// draw writes a random element. Sums of the floats that are not special are exact in any order.
func draw(random *rand.Rand, p unsafe.Pointer, t Type, special bool) {
	n := int64(random.IntN(5) - 2)
	if special {
		n = specialIntegers[random.IntN(len(specialIntegers))]
	} else if random.IntN(4) == 0 {
		n = int64(random.Uint64()) >> random.IntN(64)
	}
	switch {
	case t == Bool:
		*(*uint8)(p) = uint8(random.IntN(2))
	case t == I32:
		*(*int32)(p) = int32(n)
	case t == I64:
		*(*int64)(p) = n
	case special:
		setFloat(p, t, specials[random.IntN(len(specials))])
	default:
		setFloat(p, t, float64(random.IntN(65)-32)/8)
	}
}

func TestEveryFormulaHasAssembly(t *testing.T) {
	for _, set := range vectorSets() {
		for _, f := range formula.All() {
			var l Layout
			for k, typ := range append([]Type{f.Result}, f.Args...) {
				l[k].Col = typ.Size()
			}
			if f.Identity != nil {
				l[0].Col = 0
			}
			if f.Updates {
				l[3].Col = 0
			}
			assert.NotNil(t, Vectorised(string(set), f.Name, &l), "%s %v", set, f.Name)
		}
	}
}

func TestAssemblyMatchesItsPortableTwin(t *testing.T) {
	for f, run := range assembly {
		if !slices.Contains(vectorSets(), isa.Set(f.set)) || formula.Find(f.name) == nil {
			continue
		}
		t.Run(fmt.Sprint(f), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for cols := 1; cols <= 150; cols++ {
				if cols < 20 || cols%13 == 0 && !testing.Short() {
					compareWithTwin(t, random, f, run, 1+cols%3, cols)
				}
			}
		})
	}
}

func compareWithTwin(t *testing.T, random *rand.Rand, f form, run Func, rows, cols int) {
	var m [4]matrix
	var l Layout
	definition := formula.Find(f.name)
	for k, typ := range append([]Type{definition.Result}, definition.Args...) {
		m[k] = newMatrix(typ, rows, cols, f.cols[k], random.IntN(16))
		l[k] = m[k].stride
		for i := range rows * cols {
			draw(random, m[k].at(i/cols, i%cols), typ, f.name.Op != "reduce_sum" && random.IntN(4) == 0)
		}
	}
	got, want := m[0], m[0]
	want.bytes = slices.Clone(got.bytes)
	run(got.at(0, 0), m[1].at(0, 0), m[2].at(0, 0), m[3].at(0, 0), &l, rows, cols)
	portable[f.name.Type][f.name.Op](want.at(0, 0), m[1].at(0, 0), m[2].at(0, 0), m[3].at(0, 0), &l, rows, cols)
	for i := 0; i < rows*cols && definition.Result.Kind() == vector.Float; i++ {
		g, w := got.at(i/cols, i%cols), want.at(i/cols, i%cols)
		if agree(f.name, getFloat(g, definition.Result), getFloat(w, definition.Result)) {
			setFloat(g, definition.Result, 0)
			setFloat(w, definition.Result, 0)
		}
	}
	require.Equal(t, want.bytes, got.bytes, "%d × %d", rows, cols)
}

// agree reports whether results may differ in their bits as these do. It asks little of the
// digits of a function that is not exact, since accuracy_test.go has a better judge of those.
func agree(name Name, got, want float64) bool {
	switch {
	case math.IsNaN(want):
		return math.IsNaN(got)
	case statedError(name.Op) == 0, want == 0, math.IsInf(want, 0):
		return false
	}
	return math.Abs(got-want) <= 1e-6*math.Abs(want)+0x1p-149
}

func TestNaNSurvivesMaxAndMinAnywhere(t *testing.T) {
	for _, set := range isatest.Sets() {
		for _, typ := range []Type{F32, F64} {
			for n := 1; n <= 70; n++ {
				for at := range n {
					requireNaNSurvives(t, set, typ, n, at)
				}
			}
		}
	}
}

func requireNaNSurvives(t *testing.T, set isa.Set, typ Type, n, at int) {
	size := typ.Size()
	x, y := newMatrix(typ, 1, n, size, 0), newMatrix(typ, 1, n, size, 0)
	setFloat(x.at(0, at), typ, math.NaN())
	for _, op := range []string{"max", "min"} {
		l := Layout{{Col: size}, {Col: size}}
		Find(string(set), Name{Op: op, Type: typ}, &l)(y.at(0, 0), x.at(0, 0), unsafe.Pointer(new(float64)), nil, &l, 1, n)
		kept := math.IsNaN(getFloat(y.at(0, at), typ))
		setFloat(y.at(0, 0), typ, 0)
		l[0].Col = 0
		Find(string(set), Name{Op: "reduce_" + op, Type: typ}, &l)(y.at(0, 0), x.at(0, 0), nil, nil, &l, 1, n)
		if !kept || !math.IsNaN(getFloat(y.at(0, 0), typ)) {
			t.Fatalf("%s %s lost the NaN at %d of %d", set, op, at, n)
		}
	}
}

func TestPositiveZeroIsTheLarger(t *testing.T) {
	x, y := []float64{0, negativeZero, negativeZero}, []float64{negativeZero, 0, negativeZero}
	for _, set := range isatest.Sets() {
		for _, typ := range []Type{F32, F64} {
			assert.Equal(t, "[0 0 -0]", fmt.Sprint(apply(set, Name{Op: "max", Type: typ}, x, y)), set)
			assert.Equal(t, "[-0 -0 -0]", fmt.Sprint(apply(set, Name{Op: "min", Type: typ}, x, y)), set)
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
	assert.InDelta(t, -1074*math.Ln2, apply(isa.Portable, Name{Op: "log", Type: F64}, []float64{0x1p-1074})[0], 1e-12)
}

func BenchmarkKernels(b *testing.B) {
	const n = 1000
	for _, set := range isa.Available() {
		for _, f := range formula.All() {
			if f.Result.Kind() != vector.Float || f.Type != f.Result || f.Updates || f.Op == "select" {
				continue
			}
			x, y := newMatrix(f.Type, 1, n, f.Type.Size(), 0), newMatrix(f.Type, 1, n, f.Type.Size(), 0)
			for i := range n {
				setFloat(x.at(0, i), f.Type, 0.7)
			}
			var l Layout
			for k := range 1 + len(f.Args) {
				l[k].Col = f.Type.Size()
			}
			if f.Identity != nil {
				l[0].Col = 0
			}
			run := Find(string(set), f.Name, &l)
			b.Run(fmt.Sprint(set, "/", f.Op, "/", f.Type), func(b *testing.B) {
				for b.Loop() {
					run(y.at(0, 0), x.at(0, 0), x.at(0, 0), nil, &l, 1, n)
				}
			})
		}
	}
}
