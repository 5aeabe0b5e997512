package runtime

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// randomLoop draws a loop and works out its results as it goes. Values stay
// small integers, so that every type and every order of summation is exact.
type randomLoop struct {
	draft
	*rand.Rand
	l       *Loop
	values  [][]float64 // of each node
	want    [][]float64 // of each output
	pending []int       // loads whose buffers are to be overwritten
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func (v View) position(i int) int {
	at := v.Offset
	for k, n := range slices.Backward(v.Shape) {
		at, i = at+i%n*v.Strides[k], i/n
	}
	return at
}

// view draws a view of an extent, and the length of a buffer to hold it.
func (r *randomLoop) view(e Extent, mayRepeat bool) (View, int) {
	v := View{Shape: []int{r.size(e)}}
	if e == PerElement {
		v.Shape = pick(r.Rand, v.Shape, []int{r.l.Rows, r.l.Cols}, []int{r.l.Rows, r.l.Cols}, []int{r.l.Cols, r.l.Rows})
	}
	for range 2 {
		if k, f := r.IntN(len(v.Shape)), 2+r.IntN(4); v.Shape[k]%f == 0 {
			v.Shape = slices.Replace(v.Shape, k, k+1, v.Shape[k]/f, f)
		}
	}
	if r.IntN(3) == 0 {
		return whole(0, v.Shape...), dims.Count(v.Shape...)
	}
	order := r.Perm(len(v.Shape))
	if r.IntN(2) == 0 {
		slices.Sort(order)
	}
	v.Strides = make([]int, len(v.Shape))
	length := 1
	for _, k := range slices.Backward(order) {
		if mayRepeat && r.IntN(3) == 0 {
			continue
		}
		length += pick(r.Rand, 0, 0, 0, 1)
		if v.Strides[k] = length; r.IntN(8) == 0 {
			v.Strides[k], v.Offset = -length, v.Offset+length*max(v.Shape[k]-1, 0)
		}
		length *= max(v.Shape[k], 1)
	}
	return v, length
}

func (r *randomLoop) size(e Extent) int {
	return [...]int{PerElement: r.l.Rows * r.l.Cols, PerRow: r.l.Rows, PerColumn: r.l.Cols}[e]
}

func (r *randomLoop) push(n Node, value func(i int) float64) int {
	values := make([]float64, r.size(n.Extent))
	for i := range values {
		values[i] = value(i)
	}
	r.values = append(r.values, values)
	return r.l.add(n)
}

func (r *randomLoop) small(t DType) float64 {
	if t == Bool {
		return float64(r.IntN(2))
	}
	return float64(r.IntN(7) - 3)
}

func (r *randomLoop) leaf(t DType, e Extent) int {
	n := Node{Op: pick(r.Rand, Load, Load, Load, Load, Const, Index), DType: t, Extent: e}
	if n.Op == Const || n.Op == Index && t == Bool {
		n.Op, n.Float = Const, r.small(t)
		n.Int = int64(n.Float)
		return r.push(n, func(int) float64 { return n.Float })
	}
	inPlace := n.Op == Load && r.IntN(3) == 0
	var length int
	if n.View, length = r.view(e, !inPlace); n.Op == Index {
		return r.push(n, func(i int) float64 { return float64(n.View.position(i)) })
	}
	data := make([]float64, length)
	for i := range data {
		data[i] = r.small(t)
	}
	if inPlace {
		n.View.Buffer = r.state(t, data, length).Buffer
		r.want, r.pending = append(r.want, data), append(r.pending, len(r.values))
	} else {
		n.View.Buffer = r.input(t, data, length).Buffer
	}
	return r.push(n, func(i int) float64 { return data[n.View.position(i)] })
}

func magnitude(values []float64) (largest, total float64) {
	for _, x := range values {
		largest, total = max(largest, math.Abs(x)), total+math.Abs(x)
	}
	return largest, total
}

// operand finds or makes a node that is small enough to multiply exactly.
func (r *randomLoop) operand(t DType, e Extent) int {
	for range 12 {
		if len(r.values) == 0 {
			break
		}
		i := r.IntN(len(r.values))
		if n := r.l.Nodes[i]; n.DType == t && n.Extent == e {
			if largest, total := magnitude(r.values[i]); largest < 1<<11 && total < 1<<23 {
				return i
			}
		}
	}
	for {
		i := r.leaf(t, e)
		if largest, total := magnitude(r.values[i]); largest < 1<<11 && total < 1<<23 {
			return i
		}
	}
}

var meanings = map[Op]func(x, y float64) float64{
	Add:       func(x, y float64) float64 { return x + y },
	Sub:       func(x, y float64) float64 { return x - y },
	Mul:       func(x, y float64) float64 { return x * y },
	Max:       math.Max,
	Min:       math.Min,
	Neg:       func(x, _ float64) float64 { return -x },
	Abs:       func(x, _ float64) float64 { return math.Abs(x) },
	Sign:      func(x, _ float64) float64 { return truth(x > 0) - truth(x < 0) },
	Equal:     func(x, y float64) float64 { return truth(x == y) },
	Less:      func(x, y float64) float64 { return truth(x < y) },
	LessEqual: func(x, y float64) float64 { return truth(x <= y) },
	And:       func(x, y float64) float64 { return x * y },
	Or:        func(x, y float64) float64 { return truth(x+y > 0) },
	Not:       func(x, _ float64) float64 { return 1 - x },
}

func (r *randomLoop) elementwise(t DType, e Extent) {
	n := Node{Op: pick(r.Rand, Add, Sub, Mul, Max, Min, Neg, Abs, Sign, Equal, Less, LessEqual, Select, Cast), DType: t, Extent: e}
	if t == Bool {
		n.Op = pick(r.Rand, And, Or, Not, Equal, Select, Cast)
	}
	a, b := r.operand(t, e), r.operand(t, e)
	x, y := r.values[a], r.values[b]
	n.Args = []int{a, b}[:min(ir.Arity(ir.Op(n.Op)), 2)]
	value := func(i int) float64 { return meanings[n.Op](x[i], y[i]) }
	switch n.Op {
	case Equal, Less, LessEqual:
		n.DType = Bool
	case Select:
		n.Args = []int{r.operand(Bool, e), a, b}
		value = func(i int) float64 { return y[i] + r.values[n.Args[0]][i]*(x[i]-y[i]) }
	case Cast:
		n.DType, value = DType(r.IntN(5)), func(i int) float64 { return x[i] }
		if n.DType == Bool {
			value = func(i int) float64 { return truth(x[i] != 0) }
		}
	}
	r.push(n, value)
}

func (r *randomLoop) reduction(t DType, e Extent) {
	n := Node{Op: pick(r.Rand, ReduceSum, ReduceSum, ReduceMax, ReduceMin), DType: t, Extent: e, Args: []int{r.operand(t, PerElement)}}
	terms, between, within := r.l.Cols, r.l.Cols, 1
	if e == PerColumn {
		terms, between, within = r.l.Rows, 1, r.l.Cols
	}
	if terms == 0 {
		n.Op = ReduceSum
	}
	if t == Bool {
		n.Op = ReduceMax
	}
	r.push(n, func(i int) (total float64) {
		for k := range terms {
			x := r.values[n.Args[0]][i*between+k*within]
			if total = meanings[Op(ir.Fold(ir.Op(n.Op)))](total, x); k == 0 {
				total = x
			}
		}
		return total
	})
}

func (r *randomLoop) write(v View, node int) {
	r.l.store(v, node)
	out := slices.IndexFunc(r.Outputs, func(p Port) bool { return p.Buffer == v.Buffer })
	for i, x := range r.values[node] {
		r.want[out][v.position(i)] = x
	}
}

func (r *randomLoop) draw(rowsAndColumns bool) {
	types := []DType{F32, F32, pick(r.Rand, F64, I32, I64, Bool), Bool}
	for range 1 + r.IntN(12) {
		t := pick(r.Rand, types...)
		switch kind := r.IntN(8); {
		case kind < 4 || !rowsAndColumns:
			r.elementwise(t, PerElement)
		case kind == 4:
			r.elementwise(t, PerRow)
		case kind == 5 && r.l.Cols <= MaxSpreadCols:
			a := r.operand(t, PerRow)
			r.push(Node{Op: Spread, DType: t, Args: []int{a}}, func(i int) float64 { return r.values[a][i/r.l.Cols] })
		default:
			r.reduction(t, pick(r.Rand, PerRow, PerColumn))
		}
	}
	for _, load := range r.pending {
		n := r.l.Nodes[load]
		r.write(n.View, r.operand(n.DType, n.Extent))
	}
	for i, n := range r.l.Nodes {
		if i == len(r.l.Nodes)-1 || r.IntN(3) == 0 {
			v, length := r.view(n.Extent, false)
			v.Buffer = r.output(n.DType, length).Buffer
			r.want = append(r.want, make([]float64, length))
			r.write(v, i)
		}
	}
}

func TestRandomLoopsMatchTheirMeaning(t *testing.T) {
	cases := uint64(600)
	if testing.Short() {
		cases = 30
	}
	for seed := range cases {
		r := &randomLoop{Rand: rand.New(rand.NewPCG(seed, 0))}
		lengths := []int{0, 1, 1, 2, 3, 6, 10, 12, 33, 60}
		grid := []int{pick(r.Rand, lengths...), pick(r.Rand, lengths...)}
		if seed%2 == 0 {
			grid = pick(r.Rand, []int{1, 9000}, []int{3, 4100}, []int{6, 1500}, []int{40, 300}, []int{2, 700},
				[]int{480, 3}, []int{64, 48}, []int{521, 2}, []int{1, 2880}, []int{1, 60}, []int{200, 12})
			r.Shuffle(2, func(i, j int) { grid[i], grid[j] = grid[j], grid[i] })
		}
		r.l = r.loop(grid[0], grid[1])
		r.draw(r.IntN(3) > 0)
		for _, set := range testedSets() {
			for i, got := range r.run(t, Options{Kernels: set, Threads: 1 + r.IntN(3)}) {
				if !slices.Equal(got, r.want[i]) {
					require.Failf(t, "wrong result", "seed %d, %s, output %d of\n%v", seed, set, i, &r.Code)
				}
			}
		}
	}
}
