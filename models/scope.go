package models

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Scope is a layer's place in a network. It names the layer's variables, and
// asking for a name twice gives the same variable: that is how weights are shared.
type Scope struct {
	*construction
	builder *rdc.Builder
	frozen  bool
	path    string
	// assigned, if not nil, collects what this scope and those within it assign.
	assigned *[]assignment
}

// construction is what the scopes of one diagram have in common.
type construction struct {
	variables *variableSet
	dtype     rdc.DType
	training  bool
	keys      int    // how many have been handed out
	keyOwner  string // the path of their state; the optimiser's is apart from the layers'
	rank      int    // of this process, if the batch is divided
	culprit   string // the path of the layer that failed first
	restated  bool   // the error says where it is, so it needs no culprit

	averaged     map[string]bool // the running averages that have been moved
	laterSamples []laterSample

	sealed     bool            // every variable exists already, as a model's do
	onlyFrozen map[string]bool // for each parameter so far, whether all its uses were frozen

	termWeight float64  // of what layers add to the loss; 0 if there is no loss
	terms      []string // the names that those are assigned to
	measuring  bool
	measures   []string

	objective *rdc.Diagram // whose gradients an optimiser is given
	readsRate bool         // the optimiser has asked for the rate's factor
}

// Builder returns the builder of the diagram, for making constants.
func (s *Scope) Builder() *rdc.Builder { return s.builder }

// Training reports whether the diagram is for training, not for predicting or
// evaluating.
func (s *Scope) Training() bool { return s.training }

// DType is the type of the model's parameters.
func (s *Scope) DType() rdc.DType { return s.dtype }

// keyName is the state from which random keys are derived.
const keyName = "random_key"

// Key returns a key for random numbers. It differs from call to call, from one training
// step to the next, and from one [Model.Predict] or [Function.Call] to the next. The
// sequence depends on the seed alone. In a [ParallelTrainer] the layers' keys also
// differ from rank to rank.
//
// The body of a loop is built once, so all its rounds get one key, and one mask from
// [Dropout]. For fresh numbers in each, pass the key and the round to [rdc.DeriveKey].
func (s *Scope) Key() rdc.Value {
	_, key := s.rootKey()
	s.keys++
	if s.rank > 0 {
		key = rdc.DeriveKey(key, -s.rank)
	}
	return rdc.DeriveKey(key, s.keys)
}

// rootKey returns the state that all keys come from, and the scope that it belongs to.
func (s *Scope) rootKey() (owner *Scope, key rdc.Value) {
	owner = &Scope{construction: s.construction, builder: s.builder, path: s.keyOwner}
	return owner, owner.State(keyName, func(random *rand.Rand, values []float64, _ []int) {
		values[0] = float64(random.Int64N(1 << 53))
	}, rdc.I64.Of())
}

// Fail records an error, unless there is one already, and returns an invalid value.
func (s *Scope) Fail(err error) rdc.Value { return s.builder.Fail(err) }

// Restate replaces the error so far by one that says where the mistake is, such
// as a line of a file. No layer's name is put before it.
func (s *Scope) Restate(err error) rdc.Value {
	s.restated = true
	return s.builder.Restate(err)
}

// Param returns a parameter: a variable of the model's float type that the
// optimiser trains.
func (s *Scope) Param(name string, initial Initializer, shape ...int) rdc.Value {
	if s.frozen {
		return rdc.StopGradient(s.variable(name, s.dtype.Of(shape...), initial, frozenParameter))
	}
	return s.variable(name, s.dtype.Of(shape...), initial, parameter)
}

// State returns a variable that only [Scope.Assign] changes, such as a running mean.
func (s *Scope) State(name string, initial Initializer, t rdc.Type) rdc.Value {
	return s.variable(name, t, initial, state)
}

// Assign sets what a state will hold after this training step. Reads in this step
// do not see it, and of several assignments the last counts. Outside training it
// does nothing.
func (s *Scope) Assign(name string, v rdc.Value) {
	name = s.qualify(name)
	switch old := s.variables.find(name); {
	case !old.isState:
		s.Fail(fmt.Errorf("cannot assign to %s: it is not a state", name))
	case !old.Type.Equal(v.Type()):
		s.Fail(fmt.Errorf("cannot assign %v to %s, which is %v", v, name, old.Type))
	case s.training:
		s.assign(name, v)
	}
}

// assign sets a state by its full name.
func (s *Scope) assign(name string, v rdc.Value) {
	s.builder.Assign(name, v)
	if s.assigned != nil {
		*s.assigned = append(*s.assigned, assignment{name, v})
	}
}

func (s *Scope) variable(name string, t rdc.Type, initial Initializer, r role) rdc.Value {
	if err := s.builder.Err(); err != nil {
		return s.Fail(err)
	}
	name = s.qualify(name)
	isNew := s.variables.find(name).Value == nil
	switch {
	case isNew && s.sealed:
		return s.Fail(fmt.Errorf("%s exists only at some batch sizes", name))
	case isNew && s.variables.wasLoaded && !s.training && name != keyName:
		// Only training can make sense of a weight that is drawn among loaded ones.
		return s.Fail(fmt.Errorf("the network has %s, but the file that was loaded does not", name))
	}
	if err := s.variables.declare(name, t, initial, r); err != nil {
		return s.Fail(err)
	}
	frozenSoFar, isUsed := s.onlyFrozen[name]
	s.onlyFrozen[name] = r == frozenParameter && (frozenSoFar || !isUsed)
	return s.builder.Variable(name, t)
}

// Call builds a layer that has one output, under a name of its own within this scope.
func (s *Scope) Call(name string, layer Layer, in ...rdc.Value) rdc.Value {
	out := s.CallMany(name, layer, in...)
	if len(out) != 1 {
		return s.Fail(fmt.Errorf("expected one output, not %d", len(out)))
	}
	return out[0]
}

// CallMany is [Scope.Call] for a layer with any number of outputs.
func (s *Scope) CallMany(name string, layer Layer, in ...rdc.Value) []rdc.Value {
	child, sound := s.child(name), s.builder.Err() == nil
	var out []rdc.Value
	if layer == nil {
		s.Fail(errNilLayer)
	} else {
		s.guard(func() { out = layer.Build(child, in...) })
	}
	if sound && s.builder.Err() != nil && s.culprit == "" {
		s.culprit = child.path
	}
	return out
}

// guard runs a user's code. After a mistake that code goes on with invalid values,
// whose shapes are made up, and may index out of range. The mistake is what the
// user needs to see, so such a panic ends here.
func (s *Scope) guard(build func()) {
	defer func() {
		if s.builder.Err() == nil {
			return
		}
		cause := recover()
		if _, isRuntime := cause.(runtime.Error); cause != nil && !isRuntime {
			panic(cause)
		}
	}()
	build()
}

func (s *Scope) child(name string) *Scope {
	child := *s
	child.path = s.qualify(name)
	return &child
}

// stage makes a layer into a stage, under a name of its own within this scope.
func (s *Scope) stage(name string, layer Layer) rdc.Stage {
	return func(b *rdc.Builder, in []rdc.Value) []rdc.Value {
		inner := *s
		inner.builder = b
		return inner.CallMany(name, layer, in...)
	}
}

func (s *Scope) qualify(name string) string {
	if s.path == "" || name == "" {
		return s.path + name
	}
	return s.path + "." + name
}

// build returns the diagram so far, or the first error with the layer that made it.
func (s *Scope) build(outputs ...rdc.Value) (*rdc.Diagram, error) {
	// The key advances here, since it may have been asked for in a loop, which can assign nothing.
	if s.keys > 0 {
		owner, key := s.rootKey()
		owner.Assign(keyName, rdc.DeriveKey(key, 0))
	}
	d, err := s.builder.Build(outputs...)
	if err != nil && s.culprit != "" && !s.restated {
		return nil, fmt.Errorf("layer %s: %w", s.culprit, err)
	}
	return d, err
}

// finish returns the diagram with its variables opened into inputs and outputs.
func (s *Scope) finish(outputs ...rdc.Value) (*rdc.Diagram, error) {
	d, err := s.build(outputs...)
	if err != nil {
		return nil, err
	}
	opened, err := d.Open()
	if err == nil {
		opened, err = blendSamples(opened, s.laterSamples)
	}
	if err == nil {
		opened, err = s.collect(opened, len(outputs))
	}
	if err != nil {
		return nil, err
	}
	read := opened.Inputs()[len(d.Inputs()):]
	assigned := opened.Outputs()[len(outputs)+len(s.measures):]
	return opened, s.variables.check(slices.Concat(read, assigned))
}
