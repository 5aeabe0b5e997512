package tile

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// compute returns the value of each node for a block. The operands are matrices, or batches of them.
func (r *Region) compute(b *rdc.Builder, operands []rdc.Value, at block) []rdc.Value {
	batch := batchAxes(operands[0].Shape())
	values := make([]rdc.Value, len(r.nodes))
	for i, n := range r.nodes {
		args := make([]rdc.Value, len(n.args))
		for k, arg := range n.args {
			args[k] = values[arg]
		}
		switch n.kind {
		case input:
			x := operands[n.operand]
			rows, cols := at.along(n.axes[0], x.Dim(-2)), at.along(n.axes[1], x.Dim(-1))
			values[i] = rdc.Slice(rdc.Slice(x, -2, rows.start, rows.end), -1, cols.start, cols.end)
		case constant:
			values[i] = rdc.Reshape(b.ConstArray(*n.op.Value))
		case seed:
			// Without the barrier, the start of the loop would be split off as an epilogue.
			values[i] = apply(b, &rdc.Op{Kind: prim.Barrier}, rdc.MatMul(args[0], args[1]))
		case spread:
			values[i] = rdc.Broadcast(args[0], withMatrix(batch, at.rows.length(), at.along(n.axes[1], 1).length())...)
		case elementwise:
			values[i] = apply(b, n.op, args...)
		case reduction:
			values[i] = apply(b, &rdc.Op{Kind: n.op.Kind, Axes: []int{len(batch) + 1}}, args...)
		case rowProduct:
			values[i] = rdc.MatMul(args[0], args[1])
		case columnProduct:
			values[i] = rdc.MatMul(rdc.SwapAxes(args[0], -1, -2), args[1])
		}
	}
	return values
}

// apply adds an operation that has one result, which is invalid after an error.
func apply(b *rdc.Builder, op *rdc.Op, operands ...rdc.Value) rdc.Value {
	results := b.Apply(op, operands...)
	if results == nil {
		return b.Fail(b.Err())
	}
	return results[0]
}

// wholeBody is what a region's call means: one block that covers the grid. The result
// for a column product is a stack of partial sums, one for each task.
func (r *Region) wholeBody() (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	operands := make([]rdc.Value, len(r.types))
	for i, t := range r.types {
		operands[i] = rdc.Reshape(b.Input("", t), append([]int{r.batch}, matrixOf(t)...)...)
	}
	values := r.compute(b, operands, block{span{0, r.rows}, span{0, r.cols}})
	outputs := make([]rdc.Value, len(r.results))
	for i, result := range r.results {
		outputs[i] = values[result.node]
		if r.nodes[result.node].kind == columnProduct {
			outputs[i] = rdc.Pad(outputs[i], -2, 0, (len(r.tasks)-1)*r.cols, 0)
		}
	}
	return b.Build(outputs...)
}

func matrixOf(t rdc.Type) []int { return t.Shape[t.Rank()-2:] }

// Body is one task's work on one matrix of the batch. Its diagram takes a matrix of
// each operand of the call.
type Body struct {
	Diagram *rdc.Diagram
	// Places says where the diagram's outputs go.
	Places []Place
	// Fallback is nil unless the diagram skips hidden columns. It then has a last output
	// with no place, which is false if that was wrong, and the fallback skips nothing.
	Fallback *Body
}

// Place is the rows of one of the call's results, from Row on.
type Place struct{ Result, Row int }

// Bodies returns the body of each task.
func (r *Region) Bodies() ([]*Body, error) {
	bodies := make([]*Body, len(r.tasks))
	for task, blocks := range r.tasks {
		full := slices.Clone(blocks)
		for i := range full {
			full[i].cols = span{0, r.cols}
		}
		body, err := r.body(task, full, false)
		if err != nil {
			return nil, err
		}
		if !slices.Equal(blocks, full) {
			fallback := body
			body, err = r.body(task, blocks, true)
			if err != nil {
				return nil, err
			}
			body.Fallback = fallback
		}
		bodies[task] = body
	}
	return bodies, nil
}

// body unrolls a task's blocks, which lets each have a width of its own.
func (r *Region) body(task int, blocks []block, checksAssumptions bool) (*Body, error) {
	b := rdc.NewBuilder()
	operands := make([]rdc.Value, len(r.types))
	for i, t := range r.types {
		operands[i] = b.Input("", t.DType.Of(matrixOf(t)...))
	}
	body := &Body{}
	var outputs []rdc.Value
	var computed [][]rdc.Value // for each block
	sums := make([]rdc.Value, len(r.results))
	for _, at := range blocks {
		values := r.compute(b, operands, at)
		computed = append(computed, values)
		for i, result := range r.results {
			v := values[result.node]
			if r.nodes[result.node].kind != columnProduct {
				outputs = append(outputs, v)
				body.Places = append(body.Places, Place{i, at.rows.start})
				continue
			}
			term := rdc.Pad(v, 0, at.cols.start, r.cols-at.cols.end, 0)
			if sums[i].Valid() {
				term = rdc.Add(sums[i], term)
			}
			sums[i] = term
		}
	}
	for i, sum := range sums {
		if sum.Valid() {
			outputs = append(outputs, sum)
			body.Places = append(body.Places, Place{i, task * r.cols})
		}
	}
	if checksAssumptions {
		outputs = append(outputs, r.assumptionsHold(b, operands, computed))
	}
	var err error
	body.Diagram, err = b.Build(outputs...)
	return body, err
}
