package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/tile"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// A call of a tiled region becomes a map over its batch. Each body of the region is
// compiled as a program of its own. That waits until the end, because a body is written
// for the strides of the map's views, and those of its results may yet change.

// tiledStep is a map that has no bodies yet.
type tiledStep struct {
	step   *runtime.Map
	region *tile.Region
}

// tiles adds the step for a call whose operands have the shape [batch..., rows, columns].
// Its results have one batch axis.
func (f *fuser) tiles(region *tile.Region, in []value, types []rdc.Type) []value {
	step := &runtime.Map{Count: types[0].Shape[0], Out: make([]runtime.View, len(types))}
	for _, v := range in {
		rows, cols := v.typ.Shape[v.typ.Rank()-2], v.typ.Shape[v.typ.Rank()-1]
		if _, ok := asMatrices(v.view, rows, cols); !ok {
			v = f.sharedCopy(v)
		}
		view, _ := asMatrices(f.inMemory(v), rows, cols)
		step.In = append(step.In, view)
	}
	f.tiled = append(f.tiled, tiledStep{step, region})
	_, outs := step.Operands()
	return f.kernel(step, types, outs...)
}

// asMatrices gives a view the shape [batch..., rows, cols], with as many batch axes as
// it takes, if some strides that are not negative can do that.
func asMatrices(v runtime.View, rows, cols int) (runtime.View, bool) {
	shape := []int{rows, cols}
	inner := 1 // the elements within one position of a run
	for _, r := range coalesce(v) {
		if r.stride < 0 {
			return v, false
		}
		// What the matrix leaves of the run is a batch axis.
		outer := inner * r.length
		if outer > rows*cols {
			shape = slices.Insert(shape, 0, outer/max(inner, rows*cols))
		}
		inner = outer
	}
	if size(shape) != size(v.Shape) {
		return v, false
	}
	return reshaped(v, shape)
}

// compileBodies completes the maps.
func (f *fuser) compileBodies() error {
	for _, t := range f.tiled {
		bodies, err := t.region.Bodies()
		if err != nil {
			return err
		}
		for _, body := range bodies {
			code, err := f.compileBody(t.step, body)
			if err != nil {
				return err
			}
			compiled := runtime.Body{Code: *code}
			if body.Fallback != nil {
				compiled.Fallback, err = f.compileBody(t.step, body.Fallback)
				if err != nil {
					return err
				}
			}
			t.step.Bodies = append(t.step.Bodies, compiled)
		}
	}
	return nil
}

func (f *fuser) compileBody(step *runtime.Map, body *tile.Body) (*runtime.Code, error) {
	inner, err := newFuser(body.Diagram, f.limits)
	if err != nil {
		return nil, err
	}
	for i, v := range step.In {
		inner.bindWindow(inner.graph.Inputs[i], oneMatrix(v))
	}
	var results []runtime.View
	for _, v := range step.Out {
		results = append(results, inner.window(&inner.Outputs, oneMatrix(v), f.Buffers[v.Buffer].DType))
	}
	if err := inner.visitNodes(); err != nil {
		return nil, err
	}

	for i, place := range body.Places {
		output := inner.graph.Outputs[i]
		v := inner.values[output]
		// A block's results are stored before the next block begins.
		inner.clock = inner.graph.Values[output].Node + 1
		if v.cell.node == nil {
			// A product's copy is then a loop of its own, which storeProductsDirectly drops.
			inner.close(v.cell.group)
		}
		inner.storeAt(v, sliced(results[place.Result], 0, place.Row, 1, v.typ.Shape[0]))
	}
	if body.Fallback != nil {
		flag := inner.ownBuffer(inner.values[inner.graph.Outputs[len(body.Places)]])
		inner.Buffers[flag].Storage = runtime.External
		inner.Outputs = append(inner.Outputs, runtime.Port{Buffer: flag})
	}
	if err := inner.finish(); err != nil {
		return nil, err
	}
	return inner.Plan(), nil
}

// oneMatrix returns the shape and strides of each matrix of a batch.
func oneMatrix(v runtime.View) runtime.View {
	rows := len(v.Shape) - 2
	return runtime.View{Shape: v.Shape[rows:], Strides: v.Strides[rows:]}
}
