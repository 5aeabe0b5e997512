package array

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// onAnyThreads checks a property with arrays cut into tiny chunks, for several
// thread counts. One thread takes the sequential code.
func onAnyThreads(t *testing.T, property func(*rapid.T)) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	defer func(old int) { bulk.Grain = old }(bulk.Grain)
	bulk.Grain = 2
	for _, threads := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(threads)
		rapid.Check(t, property)
	}
}

func below(t *rapid.T, bound, length int) []int32 {
	return rapid.SliceOfN(rapid.Int32Range(0, int32(bound-1)), length, length).Draw(t, "values")
}

func size(t *rapid.T, least int) int { return rapid.IntRange(least, 60).Draw(t, "size") }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same(t require.TestingT, want, got []int32) {
	require.Equal(t, append([]int32{}, want...), append([]int32{}, got...))
}

func drawList(t *rapid.T, segments, least, bound int) List {
	sizes := below(t, 4, segments)
	for i := range sizes {
		sizes[i] += int32(least)
	}
	shape := must(SegmentsOfSizes(sizes))
	return must(NewList(shape, below(t, bound, shape.Total())))
}

func TestSumsAndRanges(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		sizes := below(t, 1000, size(t, 0))
		want, counted := []int32{0}, []int32{}
		for i, size := range sizes {
			want, counted = append(want, want[i]+size), append(counted, int32(7+i))
		}
		same(t, want, must(PrefixSum(sizes)))
		require.EqualValues(t, want[len(sizes)], Sum(sizes))
		same(t, counted, must(Arange(7, 7+len(sizes))))
		same(t, slices.Concat(sizes, want), must(Concatenate(sizes, nil, want)))
	})
}

func TestGatherAndScatter(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		table := below(t, 1000, size(t, 1))
		index := below(t, len(table), size(t, 0))
		values := below(t, 1000, len(index))
		gathered, scattered := make([]int32, len(index)), make([]int32, len(table))
		for i, at := range index {
			gathered[i], scattered[at] = table[at], values[i]
		}
		same(t, gathered, must(Gather(table, index)))
		same(t, scattered, must(Scatter(values, index, len(table))))
	})
}

func TestTheFirstBadIndexIsReported(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		index := append(below(t, 12, size(t, 0)), -1)
		first := slices.IndexFunc(index, func(at int32) bool { return at < 0 || at >= 10 })
		want := &RangeError{first, index[first], 10}
		ten := make([]int32, 10)
		for _, err := range []error{
			CheckRange(index, 10),
			failure(Gather(ten, index)),
			failure(Scatter(index, index, 10)),
			failure(Sort(index, 10)),
			failure(Components(index, index, 10)),
			failure(must(SegmentsOfSizes(ten)).Indices(index)),
		} {
			require.Equal(t, want, err)
		}
	})
}

func failure[T any](_ T, err error) error { return err }

func TestSortIsStable(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		bound := rapid.SampledFrom([]int{1, 2, 5, 2048, 2049, 1 << 20, math.MaxInt32}).Draw(t, "bound")
		keys := below(t, bound, size(t, 0))
		want := must(Arange(0, len(keys)))
		slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
		same(t, want, must(Sort(keys, bound)))
	})
}

// classesOf numbers classes by first member, in quadratic time.
func classesOf(n int, together func(a, b int32) bool) (of, first []int32) {
	for i := range int32(n) {
		class := slices.IndexFunc(first, func(member int32) bool { return together(member, i) })
		if class < 0 {
			class, first = len(first), append(first, i)
		}
		of = append(of, int32(class))
	}
	return of, first
}

func TestComponentsAgreeWithGonum(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		vertices, edges := size(t, 1), size(t, 0)
		left, right := below(t, vertices, edges), below(t, vertices, edges)
		oracle := simple.NewUndirectedGraph()
		for vertex := range vertices {
			oracle.AddNode(simple.Node(vertex))
		}
		for i := range left {
			if left[i] != right[i] {
				oracle.SetEdge(simple.Edge{F: simple.Node(left[i]), T: simple.Node(right[i])})
			}
		}
		component := make([]int, vertices)
		for i, members := range topo.ConnectedComponents(oracle) {
			for _, member := range members {
				component[member.ID()] = i
			}
		}
		of, first := classesOf(vertices, func(a, b int32) bool { return component[a] == component[b] })
		require.Equal(t, Classes{of, first}, must(Components(left, right, vertices)))
	})
}

func TestDistinctGroupsEqualRows(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		heads := below(t, 2, size(t, 1))
		left, right := drawList(t, len(heads), 0, 2), drawList(t, len(heads), 0, 1)
		of, first := classesOf(len(heads), func(a, b int32) bool {
			return heads[a] == heads[b] && slices.Equal(left.At(int(a)), left.At(int(b))) && slices.Equal(right.At(int(a)), right.At(int(b)))
		})
		require.Equal(t, Classes{of, first}, must(Distinct(heads, left, right)))
	})
}

func TestSegmentedPrimitives(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		list := drawList(t, size(t, 1), 0, 3)
		index := below(t, list.Len(), size(t, 0))
		scopes := drawList(t, len(index), 3, 1000)
		selected, indices := must(list.Select(index)), must(list.Segments().Indices(index))
		substituted, zipped := must(list.Substitute(index, scopes)), must(Zip(selected, scopes))
		counted, repeated := selected.Segments().Arange(), must(selected.Segments().Repeat(index))
		for i, at := range index {
			segment := list.At(int(at))
			same(t, segment, selected.At(i))
			same(t, segment, must(Gather(list.Values(), indices.At(i))))
			same(t, must(Gather(scopes.At(i), segment)), substituted.At(i))
			same(t, slices.Concat(segment, scopes.At(i)), zipped.At(i))
			same(t, must(Arange(0, len(segment))), counted.At(i))
			same(t, slices.Repeat([]int32{at}, len(segment)), repeated.At(i))
		}
	})
}

func TestOverflowIsAnError(t *testing.T) {
	half := must(SegmentsOfSizes([]int32{1 << 30}))
	for _, err := range []error{
		failure(PrefixSum([]int32{math.MaxInt32, 1})),
		failure(PrefixSum([]int32{1 << 30, 1 << 30, 1 << 30, 1 << 30})),
		failure(half.Indices([]int32{0, 0})),
		failure(ConcatenateSegments(half, half)),
		failure(Concatenate(slices.Repeat([][]int32{make([]int32, 1<<16)}, 1<<15)...)),
		failure(ConcatenateShifted([][]int32{{math.MaxInt32}}, []int32{1})),
	} {
		require.ErrorIs(t, err, ErrOverflow)
	}
}

func TestMisfitsAreErrors(t *testing.T) {
	two := must(SegmentsOfSizes([]int32{1, 1}))
	list := must(NewList(two, []int32{0, 1}))
	for want, err := range map[string]error{
		"size -1 is negative":                        failure(Arange(3, 2)),
		"size -2 at position 1 is negative":          failure(PrefixSum([]int32{1, -2})),
		"1 values for 0 indices":                     failure(Scatter([]int32{1}, nil, 1)),
		"0 values for 2 segments":                    failure(two.Repeat(nil)),
		"the segments hold 2 values, not 0":          failure(NewList(two, nil)),
		"the groups hold 0 segments, not 2":          failure(two.Merge(Segments{})),
		"cannot zip 2 segments with 0":               failure(Zip(list, List{})),
		"a column has 2 rows, not 0":                 failure(Distinct(nil, list)),
		"a segment holds an index outside its scope": failure(list.Substitute([]int32{0, 1}, list)),
	} {
		require.EqualError(t, err, want)
	}
}

func TestArrowSharesMemory(t *testing.T) {
	values := must(Arange(3, 9))
	column := ToArrow(values)
	require.EqualValues(t, 5, column.Value(2))
	require.Same(t, &values[0], &must(FromArrow(column))[0])
	require.Empty(t, must(FromArrow(ToArrow(nil))))

	builder := array.NewInt32Builder(memory.DefaultAllocator)
	builder.AppendNull()
	require.ErrorContains(t, failure(FromArrow(builder.NewInt32Array())), "null")
	require.ErrorContains(t, failure(FromArrow(&array.Int32{})), "no data")
}
