package models

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Function computes outputs from inputs and a store's weights, in evaluation mode.
// It is compiled when it first meets a set of input types, and is safe for concurrent use.
type Function struct {
	store    *Store
	trace    func(inputs []rdc.Type) (*rdc.Diagram, error)
	compiled cache[*compiledFunction]
}

// Function returns f as a function over the store's weights. Its inputs and outputs
// may have any shapes: no axis need be a batch. For a whole layer, pass its Build method.
func (st *Store) Function(f MultiFunc) *Function {
	if !st.isValid() {
		return nil
	}
	return st.function(func(inputs []rdc.Type) (*rdc.Diagram, error) {
		return st.trace(st.scope(st.variables, false), func(s *Scope) []rdc.Value {
			outputs := s.applyToInputs(f, inputs)
			if len(outputs) == 0 {
				s.Fail(errors.New("the function has no outputs"))
			}
			return outputs
		})
	})
}

func (st *Store) function(trace func([]rdc.Type) (*rdc.Diagram, error)) *Function {
	f := &Function{store: st, trace: trace}
	f.compiled.limit = st.options.MaxShapes
	return f
}

// Call returns the outputs as new tensors. Each call draws new random numbers. It
// returns the context's error soon after that ends, though not during a compilation.
func (f *Function) Call(ctx context.Context, inputs ...*tensor.Dense) ([]*tensor.Dense, error) {
	var outputs []*tensor.Dense
	err := f.call(ctx, inputs, func(results []*tensor.Dense) error {
		for _, result := range results {
			output, err := allocate("the outputs", typeOf(result))
			if err != nil {
				return err
			}
			copy(output.Raw, result.Raw)
			outputs = append(outputs, output)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return outputs, nil
}

// CallInto is [Function.Call] into tensors of the right types, such as those of an
// earlier call. They may be among the inputs. It allocates nothing, once the function
// has run on these shapes and weights, if the inputs are in row-major order.
func (f *Function) CallInto(ctx context.Context, outputs []*tensor.Dense, inputs ...*tensor.Dense) error {
	return f.call(ctx, inputs, func(results []*tensor.Dense) error {
		if len(outputs) != len(results) {
			return fmt.Errorf("the function has %d outputs, not %d", len(results), len(outputs))
		}
		for i, output := range outputs {
			if err := checkOutput(output, results[i]); err != nil {
				return fmt.Errorf("output %d: %w", i, err)
			}
		}
		for i, output := range outputs {
			copy(output.Raw, results[i].Raw)
		}
		return nil
	})
}

// call runs the function, and lends its results to receive.
func (f *Function) call(ctx context.Context, inputs []*tensor.Dense, receive func([]*tensor.Dense) error) error {
	if f == nil || f.store == nil {
		return errors.New("the function must come from a store that NewStore made")
	}
	if err := checkCall(ctx, inputs); err != nil {
		return err
	}
	f.store.weights.RLock()
	defer f.store.weights.RUnlock()
	compiled, err := f.compiled.forTensors(inputs, f.compile)
	if err != nil {
		return err
	}
	if err := compiled.refresh(f.store); err != nil {
		return err
	}
	run, err := compiled.acquire(f.store, true)
	if err != nil {
		return err
	}
	defer compiled.idle.Put(run)
	run.fill(inputs)
	if err := run.RunContext(ctx); err != nil {
		return f.store.explain(err, run.buffers[:len(inputs)], nil)
	}
	return receive(run.outputs)
}

// compiledFunction is a function at one set of input types. Whatever depends only on
// the weights is prepared once, and again when they have changed.
type compiledFunction struct {
	program *runtime.Prepared
	ports   []rdc.Port    // the inputs, and then the random key if it is read
	key     *tensor.Dense // the store's random key, or nil
	idle    sync.Pool     // of *binding

	refreshing sync.Mutex
	// These are of the weights that the program was prepared from.
	version, fingerprint uint64
}

// compile prepares a program. The weights must be locked.
func (f *Function) compile(inputs []rdc.Type) (*compiledFunction, error) {
	d, err := f.trace(inputs)
	if err != nil {
		return nil, err
	}
	c := &compiledFunction{version: f.store.version}
	given := len(inputs)
	isKey := func(p rdc.Port) bool { return p.Name == keyName && p.Type.Equal(rdc.I64.Of()) }
	if i := slices.IndexFunc(d.Inputs()[given:], isKey); i >= 0 {
		// The key changes at each call, so nothing may be prepared from it.
		d, err = moveInput(d, given+i, given)
		if err != nil {
			return nil, err
		}
		c.key = f.store.variables.find(keyName).Value
		given++
	}
	ports := d.Inputs()
	c.ports = ports[:given]
	c.program, err = lower.Prepare(d, f.store.variables.values(ports[given:]), f.store.lowering(nil))
	if err != nil {
		return nil, err
	}
	c.fingerprint = c.program.Fingerprint()
	return c, nil
}

// moveInput returns a diagram with one of its inputs at another position.
func moveInput(d *rdc.Diagram, from, to int) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	in := b.Inputs(move(d.Inputs(), from, to)...)
	return b.Build(b.Inline(d, move(in, to, from)...)...)
}

func move[T any](list []T, from, to int) []T {
	rest := slices.Concat(list[:from], list[from+1:])
	return slices.Insert(rest, to, list[from])
}

// refresh prepares the weights again if they have changed. Once their memory has been
// handed out anyone may write it, so only a fingerprint can tell. They never change
// during a call, and so no run that is in progress is disturbed.
func (c *compiledFunction) refresh(st *Store) error {
	c.refreshing.Lock()
	unwritten := c.version == st.version && !st.handedOut.Load()
	c.refreshing.Unlock()
	if unwritten {
		return nil
	}
	// Hashing is slow, so concurrent calls do it outside the lock.
	current := c.program.Fingerprint()
	c.refreshing.Lock()
	defer c.refreshing.Unlock()
	if current != c.fingerprint {
		if err := c.program.Refresh(); err != nil {
			return err
		}
	}
	c.version = st.version
	c.fingerprint = current
	return nil
}

// acquire returns an idle instance, for the caller to put back. Its random numbers
// are new if fresh is set. The store's key stays as it is, so that no call changes
// the course of training.
func (c *compiledFunction) acquire(st *Store, fresh bool) (*binding, error) {
	run, ok := c.idle.Get().(*binding)
	if !ok {
		var err error
		run, err = bind(c.program.Program, c.ports, nil)
		if err != nil {
			return nil, err
		}
	}
	if c.key != nil {
		key := c.key.Int64s()[0]
		if fresh {
			key += int64(st.draws.Add(1) - 1)
		}
		run.buffers[len(c.ports)-1].Int64s()[0] = key
	}
	return run, nil
}
