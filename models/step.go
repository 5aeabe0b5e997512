package models

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// Step trains some of a store's weights, and holds the optimiser's state. It is
// compiled when it first meets a set of input types. It is safe for concurrent use:
// the steps of a store run one at a time.
type Step struct {
	store     *Store
	objective func(inputs []rdc.Type) (*objective, error)
	patterns  []string

	optimizer Optimizer
	state     *variableSet   // the optimiser's, over the store's
	updates   []*rdc.Diagram // the optimiser as it was first traced
	// rateFactor is among the states. It is nil in a trainer that has never had one set.
	rateFactor *tensor.Dense
	readsRate  bool // the optimiser asked for the factor

	compiled cache[*compiledStep]
	latest   *compiledStep // the last that was given a batch
	measures map[string]float64
	kernels  string
}

type compiledStep struct {
	*binding
	early    snapshot
	measures []string // the names of the outputs after the loss
}

// Step returns a step that lowers a loss, which is a float scalar computed in training
// mode from any inputs. It trains the parameters that the loss uses, or, if there are
// patterns, those of them that one matches.
//
// A pattern matches a name, or the start of one up to a dot, and * stands for any
// text. So "encoder" matches "encoder.0.weight", and "*.bias" matches "head.bias".
func (st *Store) Step(loss func(s *Scope, in ...rdc.Value) rdc.Value, optimizer Optimizer, patterns ...string) (*Step, error) {
	if !st.isValid() {
		return nil, errNoStore
	}
	if loss == nil || optimizer == nil {
		return nil, errors.New("a step needs a loss and an optimiser")
	}
	checked := func(s *Scope, in ...rdc.Value) []rdc.Value { return []rdc.Value{s.checkLoss(loss(s, in...))} }
	t := st.step(optimizer, func(inputs []rdc.Type) (*objective, error) {
		s := st.scope(st.variables, true)
		s.measuring = true
		return st.objective(s, len(inputs), func(s *Scope) []rdc.Value { return s.applyToInputs(checked, inputs) })
	})
	t.patterns = slices.Clone(patterns)
	return t, t.SetRateFactor(1)
}

func (st *Store) step(optimizer Optimizer, objective func([]rdc.Type) (*objective, error)) *Step {
	t := &Step{store: st, objective: objective, optimizer: optimizer, measures: map[string]float64{}}
	t.state = &variableSet{seed: st.options.Seed, parent: st.variables}
	t.compiled.limit = st.options.MaxShapes
	return t
}

var errNoStep = errors.New("the step must come from Store.Step")

func (t *Step) isValid() bool { return t != nil && t.store != nil }

// Run trains on some inputs, and returns their loss before the update. It allocates
// nothing once it has met their shapes, if they are in row-major order.
//
// The weights are updated in place, so a context that ends keeps a step from starting
// but does not interrupt one. A step that fails, as on a label out of range, is not
// counted, and leaves the layers' states as they were.
func (t *Step) Run(ctx context.Context, inputs ...*tensor.Dense) (float64, error) {
	if !t.isValid() {
		return 0, errNoStep
	}
	if err := checkCall(ctx, inputs); err != nil {
		return 0, err
	}
	t.store.stepping.Lock()
	defer t.store.stepping.Unlock()
	compiled, err := t.compiled.forTensors(inputs, t.compile)
	if err != nil {
		return 0, err
	}
	// Compiling, or waiting for other steps, may have taken long.
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	if err := t.run(compiled, func() error { return compiled.RunWith(inputs...) }); err != nil {
		compiled.fill(inputs) // for the search that explains it
		return 0, t.store.explain(err, compiled.buffers, nil)
	}
	clear(t.measures)
	for i, name := range compiled.measures {
		t.measures[name] = compiled.scalar(1 + i)
	}
	return compiled.scalar(0), nil
}

// Measures returns what the latest run recorded with [Scope.Measure], by name.
func (t *Step) Measures() map[string]float64 {
	if !t.isValid() {
		return nil
	}
	t.store.stepping.Lock()
	defer t.store.stepping.Unlock()
	return maps.Clone(t.measures)
}

// SetRateFactor multiplies the optimiser's rates by a factor from the next run on, in
// place of any earlier factor. It may be 0. Nothing is compiled again.
func (t *Step) SetRateFactor(factor float64) error {
	if !t.isValid() {
		return errNoStep
	}
	if err := notNegative("the rate's factor", factor); err != nil {
		return err
	}
	t.store.stepping.Lock()
	defer t.store.stepping.Unlock()
	if err := t.declareRateFactor(); err != nil {
		return err
	}
	t.rateFactor.Float64s()[0] = factor
	return nil
}

func (t *Step) declareRateFactor() error {
	if t.rateFactor != nil {
		return nil
	}
	if err := t.state.declare(rateFactorName, rdc.F64.Of(), Constant(1), state); err != nil {
		return err
	}
	t.rateFactor = t.state.find(rateFactorName).Value
	t.forget()
	return nil
}

// checkRateFactor refuses a factor that would silently do nothing.
func (t *Step) checkRateFactor() error {
	if t.rateFactor == nil || t.readsRate || t.rateFactor.Float64s()[0] == 1 {
		return nil
	}
	return fmt.Errorf("the optimiser %T ignores the rate's factor: multiply its rate by Scope.RateFactor", t.optimizer)
}

// forget drops all that was traced or compiled from the optimiser.
func (t *Step) forget() {
	t.updates = nil
	t.latest = nil
	t.readsRate = false
	t.compiled.clear()
}

// run executes a step whose inputs are filled in, and undoes its early writes if it fails.
func (t *Step) run(compiled *compiledStep, execute func() error) error {
	if err := t.checkRateFactor(); err != nil {
		return err
	}
	t.store.weights.Lock()
	defer t.store.weights.Unlock()
	t.store.version++
	compiled.early.save()
	err := execute()
	if err != nil {
		compiled.early.restore()
	}
	return err
}

func (t *Step) compile(inputs []rdc.Type) (*compiledStep, error) {
	d, measures, err := t.diagram(inputs)
	if err != nil {
		return nil, err
	}
	given, results := len(inputs), 1+len(measures)
	program, err := t.store.compile(d, overwrites(d, given, results))
	if err != nil {
		return nil, err
	}
	t.kernels = program.Kernels()
	ports := d.Inputs()
	bound, err := bind(program, ports[:given], t.state.values(ports[given:]))
	if err != nil {
		return nil, err
	}
	return &compiledStep{bound, t.earlyStates(d.Outputs()[results:]), measures}, nil
}
