package models

import (
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// compile builds this rank's programs for a batch size.
func (t *ParallelTrainer) compile(batch int, target rdc.Type) (*parallelStep, error) {
	m := t.whole.model
	// Shards of different sizes may use different variables, so the whole batch
	// decides what is exchanged.
	objective, err := m.objective(batch, target, t.whole.loss)
	if err != nil {
		return nil, err
	}
	step := &parallelStep{shard: shardOf(batch, t.ranks), target: target.DType.Of(target.Shape...), exchange: m.newExchange(objective)}
	if len(step.trained) == 0 {
		return nil, errNothingToTrain
	}
	if step.optimizer, err = t.whole.step.update(objective.Diagram, step.trained); err != nil {
		return nil, err
	}
	score, err := t.score(step.shard, target)
	if err != nil {
		return nil, err
	}
	if score.pooled {
		if step.outputs, err = allocate("the outputs", batchOf(batch, m.output)); err != nil {
			return nil, err
		}
	}
	if step.update, err = t.compileUpdate(step); err != nil || step.Count == 0 {
		return step, err
	}
	if score.pooled {
		if step.forward, err = t.compileForward(step); err != nil {
			return nil, err
		}
	}
	step.gradient, err = t.compileGradient(step, score)
	return step, err
}

// network applies the model to this rank's rows, which become the first inputs.
func (t *ParallelTrainer) network(s *Scope, rows int) rdc.Value {
	s.rank = t.ranks.Rank()
	return t.whole.model.forward(s, t.whole.model.declare(s, rows))
}

// compileForward takes this rank's rows to their outputs, and changes no state.
func (t *ParallelTrainer) compileForward(step *parallelStep) (*binding, error) {
	d, err := t.whole.model.diagram(true, func(s *Scope) []rdc.Value { return []rdc.Value{t.network(s, step.Count)} })
	if err != nil {
		return nil, err
	}
	return t.bind(d, nil, len(t.whole.model.inputs))
}

// objective is a function whose gradient is this rank's term of the batch's. It
// takes the inputs, y, perhaps all the outputs, and then variables. Its second result is
// this rank's term of the loss.
func (t *ParallelTrainer) objective(step *parallelStep, score *shardScore) (*rdc.Diagram, error) {
	m := t.whole.model
	return m.diagram(true, func(s *Scope) []rdc.Value {
		s.termWeight = step.Share()
		_, scored := step.scored()
		output := t.network(s, step.Count)
		y := s.builder.Input("y", batchOf(scored, step.target))
		outputs := output
		if score.pooled {
			outputs = s.builder.Input("outputs", batchOf(step.Batch, m.output))
		}
		linear, loss := score.linearize(output, outputs, y)
		return []rdc.Value{linear, loss}
	})
}

// compileGradient writes over the exchange's buffer, and then returns the copied states.
func (t *ParallelTrainer) compileGradient(step *parallelStep, score *shardScore) (*binding, error) {
	objective, err := t.objective(step, score)
	if err != nil {
		return nil, err
	}
	shared := []*tensor.Dense{step.buffer}
	if step.outputs != nil {
		shared = []*tensor.Dense{step.outputs, step.buffer}
	}
	batchPorts := t.whole.model.batchPorts()
	ports, given := objective.Inputs(), batchPorts+len(shared)-1
	trained := t.whole.model.store.trainedInputs(objective, given)
	gradient, err := rdc.Gradient(objective, trained...)
	if err != nil {
		return nil, err
	}

	s := t.whole.model.scope(true)
	b := s.builder
	in := b.Inputs(ports[:given]...)
	b.Input("exchange", step.typ)
	for _, p := range ports[given:] {
		in = append(in, b.Variable(p.Name, p.Type))
	}
	out, results := b.Inline(gradient, in...), objective.Outputs()
	values := map[string]rdc.Value{} // a parameter's gradient, or a state's next value
	for i := 2; i < len(results); i++ {
		values[results[i].Name] = out[i]
	}
	for k, i := range trained {
		values[ports[i].Name] = out[len(results)+k]
	}
	d, err := s.finish(step.terms(out[1], values)...)
	if err != nil {
		return nil, err
	}
	return t.bind(d, map[int]int{0: given}, batchPorts, shared...)
}

// terms returns the buffer's content and then the copied states. What this
// shard does not use has no gradient, and stays as it was.
func (s *parallelStep) terms(loss rdc.Value, values map[string]rdc.Value) []rdc.Value {
	b := loss.Builder()
	for _, p := range slices.Concat(s.averaged, s.copied) {
		if _, assigned := values[p.Name]; !assigned {
			values[p.Name] = b.Variable(p.Name, p.Type)
		}
	}
	var parts, copied []rdc.Value
	for _, p := range s.trained {
		gradient, used := values[p.Name]
		if !used {
			gradient = b.Full(p.Type, 0)
		}
		parts = append(parts, gradient)
	}
	for _, p := range s.averaged {
		parts = append(parts, rdc.Mul(values[p.Name], s.Share()))
	}
	for _, p := range s.copied {
		copied = append(copied, values[p.Name])
	}
	return append([]rdc.Value{s.join(append(parts, loss))}, copied...)
}

// compileUpdate takes the summed buffer to the loss, and updates the variables in place.
func (t *ParallelTrainer) compileUpdate(step *parallelStep) (*binding, error) {
	const given = 1
	s := t.whole.model.store.scope(t.whole.step.state, true)
	b := s.builder
	gradients, states, loss := step.split(b.Input("exchange", step.typ))
	for i, p := range step.averaged {
		b.Assign(p.Name, states[i])
	}
	b.Inline(step.optimizer, gradients...)
	d, err := finishStep(s, given, loss)
	if err != nil {
		return nil, err
	}
	return t.bind(d, overwrites(d, given, 1), 0, step.buffer)
}

// bind compiles a diagram whose inputs are so many buffers of its own, then some
// shared tensors, and then variables.
func (t *ParallelTrainer) bind(d *rdc.Diagram, inPlace map[int]int, own int, shared ...*tensor.Dense) (*binding, error) {
	program, err := t.whole.model.store.compile(d, inPlace)
	if err != nil {
		return nil, err
	}
	t.whole.step.kernels = program.Kernels()
	ports := d.Inputs()
	return bind(program, ports[:own], slices.Concat(shared, t.whole.step.state.values(ports[own+len(shared):])))
}
