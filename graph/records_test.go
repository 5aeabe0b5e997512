package graph_test

import (
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
	"github.com/rdcc/rdcc/optics"
	"github.com/rdcc/rdcc/rdc"
)

// buffersOf returns the bytes of every table of d that is not empty.
func buffersOf(d *graph.Diagram) (all [][]byte) {
	r := d.Records()
	var data []arrow.ArrayData
	for _, record := range []arrow.Record{r.Wires, r.Operations, r.Source, r.Target} {
		for _, column := range record.Columns() {
			data = append(data, column.Data())
			data = append(data, column.Data().Children()...)
		}
	}
	for _, column := range data {
		if column.Len() > 0 {
			all = append(all, column.Buffers()[1].Bytes())
		}
	}
	return all
}

// A recorder is an allocator that remembers its blocks.
type recorder struct {
	memory.Allocator
	lock   sync.Mutex
	blocks [][]byte
}

func (r *recorder) Allocate(size int) []byte {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.blocks = append(r.blocks, r.Allocator.Allocate(size))
	return r.blocks[len(r.blocks)-1]
}

// requireFromArrow checks that all eight tables of a new diagram come from the allocator.
func requireFromArrow(t *testing.T, build func() *graph.Diagram) *graph.Diagram {
	t.Helper()
	record := &recorder{Allocator: array.Allocator()}
	checked := memory.NewCheckedAllocator(record)
	array.SetAllocator(checked)
	defer array.SetAllocator(nil)

	d := build()
	tables := buffersOf(d)
	require.Len(t, tables, 8)
	size := 0
	for i, table := range tables {
		size += len(table)
		holds := func(block []byte) bool { return graphtest.LiesIn(table, block) }
		require.True(t, slices.ContainsFunc(record.blocks, holds), "table %d", i)
	}
	require.GreaterOrEqual(t, checked.CurrentAlloc(), size)
	return d
}

func chain(operations int) *graph.Diagram {
	var b graph.Builder
	wire := b.Wire(0)
	for range operations {
		next := b.Wire(0)
		b.Operation(1, []int32{wire}, []int32{next})
		wire = next
	}
	return must(b.Build([]int32{0}, []int32{wire}))
}

func TestTablesComeFromTheArrowAllocator(t *testing.T) {
	same := func(label graph.Label) ([]graph.Label, error) { return []graph.Label{label}, nil }
	linear := optics.Optic{Forward: same, Reverse: same, Lens: func(graph.Label, []graph.Label, []graph.Label) (optics.Lens, error) {
		return optics.Lens{Forward: chain(1), Reverse: chain(1)}, nil
	}}
	double := &rdc.Definition{Name: "double", Forward: func(in []rdc.Value) []rdc.Value { return []rdc.Value{rdc.Add(in[0], in[0])} }}
	for _, size := range []int{3, 10_000} {
		built := requireFromArrow(t, func() *graph.Diagram { return chain(size) })
		composed := requireFromArrow(t, func() *graph.Diagram { return compose(built, built) })
		requireFromArrow(t, func() *graph.Diagram { return tensor(built, built) })
		requireFromArrow(t, func() *graph.Diagram { return must(linear.Adapted(composed)) })

		var loss *rdc.Diagram
		requireFromArrow(t, func() *graph.Diagram {
			b := rdc.NewBuilder()
			x := b.Input("x", rdc.F32.Of())
			for range size {
				x = rdc.Tanh(double.Call(x))
			}
			loss = must(b.Build(x))
			return loss.Graph()
		})
		for _, derivative := range []func(*rdc.Diagram, ...int) (*rdc.Diagram, error){rdc.Gradient, rdc.VJP, rdc.JVP} {
			requireFromArrow(t, func() *graph.Diagram { return must(derivative(loss)).Graph() })
		}
	}
}

func TestViewsOutliveTheirDiagramAndItsRecords(t *testing.T) {
	d := chain(1000)
	view := d.Inputs(999)
	r := d.Records()
	for _, record := range []arrow.Record{r.Wires, r.Operations, r.Source, r.Target} {
		record.Release()
	}
	require.Equal(t, []int32{999}, d.Inputs(999))
	for range 3 {
		runtime.GC()
		must(array.Zeros(1000))
	}
	require.Equal(t, []int32{999}, view)
}

func TestRecordsShareMemoryBothWays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := graphtest.AnyDiagram(t)
		back := must(graph.FromRecords(d.Records()))
		require.Equal(t, d.Multigraph(), back.Multigraph())
		require.Equal(t, graphtest.Views(d), graphtest.Views(back))
		buffers := buffersOf(d)
		for i, buffer := range buffersOf(back) {
			require.Same(t, &buffers[i][0], &buffer[0])
		}
		for _, view := range graphtest.Views(d) {
			require.True(t, slices.ContainsFunc(buffers, func(buffer []byte) bool { return graphtest.LiesIn(view, buffer) }))
		}
	})
}

func TestFromRecordsTakesASliceOfARecord(t *testing.T) {
	r := chain(5).Records()
	r.Operations = r.Operations.NewSlice(2, 4)
	g := must(graph.FromRecords(r)).Multigraph()
	require.Equal(t, graph.Edges{Wire: []int32{2, 3}, Operation: []int32{0, 1}, Port: []int32{0, 0}}, g.Inputs)
}

func TestFromRecordsNamesWhatIsWrong(t *testing.T) {
	numbers, lists := arrow.PrimitiveTypes.Int32, arrow.ListOf(arrow.PrimitiveTypes.Int32)
	for _, c := range []struct {
		inputs        arrow.DataType
		rows, message string
	}{
		{lists, `[{"label": 1, "inputs": [9], "outputs": []}]`, "one of the inputs names wire 9, but there are 2 wires"},
		{lists, `[{"label": -1, "inputs": [], "outputs": []}]`, "operation 0 has label -1"},
		{lists, `[{"label": null, "inputs": [], "outputs": []}]`, `"label" has a null`},
		{lists, `[{"label": 1, "inputs": [null], "outputs": []}]`, "without nulls"},
		{numbers, `[{"label": 1, "inputs": 0, "outputs": []}]`, `"inputs" is int32, but must be a list`},
	} {
		fields := []arrow.Field{{Name: "label", Type: numbers}, {Name: "inputs", Type: c.inputs}, {Name: "outputs", Type: lists}}
		operations, _, err := arrowarray.RecordFromJSON(array.Allocator(), arrow.NewSchema(fields, nil), strings.NewReader(c.rows))
		require.NoError(t, err)
		r := chain(1).Records()
		r.Operations = operations
		require.ErrorContains(t, failure(graph.FromRecords(r)), c.message)
	}
	r := chain(1).Records()
	r.Source = r.Wires
	require.ErrorContains(t, failure(graph.FromRecords(r)), `the record Source: it has 0 columns named "wire"`)
	require.ErrorContains(t, failure(graph.FromRecords(graph.Records{})), "the record Wires: it is nil")
}
